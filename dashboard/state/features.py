"""An analysis's diagnostics, as the page shows them."""

import numpy as np

from dashboard.state.analysis import Analysis
from dashboard.state.filters import split_filters
from dashboard.state.scene import Scene
from kde_engine import diagnostics
from kde_engine.arrays import Floats
from kde_engine.diagnostics.peaks import rough_modes

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
BAND_LEVEL = 0.95
_MOST_DRAWS = 5000


def modes(analysis: Analysis) -> Floats:
    return analysis.remembered("modes", lambda: diagnostics.modes(analysis.density))


def mode_count(analysis: Analysis) -> int:
    return analysis.remembered("mode count", lambda: len(rough_modes(analysis.density)[0]))


def quantiles(analysis: Analysis) -> Floats:
    """Empty for an estimate that can be negative."""
    if analysis.signed:
        return np.empty(0)
    return analysis.remembered(
        "quantiles", lambda: diagnostics.quantiles(analysis.density, QUANTILES)
    )


def draws(scene: Scene) -> Floats:
    """New points (m, d), or none if they are not wanted or the estimate can be negative."""
    if not scene.shows("draws") or scene.analysis.signed:
        return np.empty((0, scene.dimension))
    count = min(scene.data.sample.n, _MOST_DRAWS)
    return scene.analysis.density.sample(count, scene.look.draw_seed)


def blocks(analysis: Analysis) -> tuple[Floats, Floats]:
    sample = analysis.data.sample
    return sample.stage("blocks", lambda: diagnostics.bayesian_blocks(sample))


def band(analysis: Analysis, places: Floats) -> tuple[Floats, Floats]:
    return diagnostics.bootstrap_band(analysis.density, places, BAND_LEVEL)


def filter_shares(analysis: Analysis, places: Floats) -> Floats:
    """The filtered estimator's filters (m, filters) at some places."""
    if mixture := analysis.basis.mixture:
        return mixture.posteriors(places)
    split = analysis.method.split
    filters = split_filters(split, analysis.data) if split else []
    return np.column_stack([share(places) for share, _ in filters])
