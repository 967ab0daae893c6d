"""The live numbers that a lesson's text can hold, as {{name}}."""

from collections.abc import Callable

import numpy as np

from dashboard.digits import number, numbers
from dashboard.state import features
from dashboard.state.lessons import adapting, basics, choosing
from dashboard.state.lessons.moment import Moment
from kde_engine import DataError, diagnostics
from kde_engine.studies.exact_errors import points_needed

_TOLERATED_ERROR = 0.05  # of ∫f²


def _bandwidth(moment: Moment) -> str:
    if moment.word("h") or not moment.analysis.basis.bandwidth:
        return number(moment.bandwidth)
    widths = moment.analysis.estimator.bandwidth_.std * moment.data.units
    return numbers(widths if np.ptp(widths) > 1e-9 * widths[0] else widths[:1])


def _at_zero(moment: Moment, true: bool) -> str:
    source = moment.data.dataset.truth if true else moment.analysis.density
    if source is None:
        raise DataError("This number needs data with a known density.")
    return f"{source.pdf([0.0])[0]:.2f}"


def _error_part(part: int) -> Callable[[Moment], str]:
    return lambda moment: number(
        choosing.error_parts(moment, np.array([moment.bandwidth]))[part][0], 2
    )


def _background_anisotropy(moment: Moment) -> str:
    """Of the last component, which is the noise where there is any."""
    labels = moment.data.dataset.labels
    return number(moment.analysis.anisotropy[labels == labels.max()].mean())


def _axis_ratio(moment: Moment) -> str:
    shortest, longest = np.linalg.eigvalsh(adapting.neighbours_covariance(moment))
    return number(np.sqrt(longest / max(shortest, 1e-12 * longest)))


def _peaks(moment: Moment) -> str:
    from scipy.signal import find_peaks  # slow to import, and only one lesson needs it

    return f"{len(find_peaks(np.pad(basics.histogram(moment)[1], 1).round(12))[0])}"


def _points_needed(d: int) -> str:
    return f"{float(f'{points_needed(2, d, _TOLERATED_ERROR):.2g}'):,.0f}"


FACTS: dict[str, Callable[[Moment], str]] = {
    "n": lambda m: f"{m.data.sample.n:,}",
    "bandwidth": _bandwidth,
    "factor": lambda m: f"×{m.settings.bandwidth_factor:.2g}",
    "k": lambda m: f"{m.analysis.k_at(0)}",
    "steps": lambda m: f"{m.analysis.estimator.n_iter_}" if m.analysis.method.learning else "none",
    "error": lambda m: number(m.analysis.error, 2),
    "fixed_error": lambda m: number(adapting.fixed_twin(m).error, 2),
    "modes": lambda m: f"{features.mode_count(m.analysis)}",
    "lowest": lambda m: number(
        min(m.analysis.density.grid(1024 if m.scene.dimension == 1 else 64).values.min(), 0), 2
    ),
    "mass_below_zero": lambda m: f"{diagnostics.cdf(m.analysis.density, [0.0])[0]:.1%}",
    "estimate_at_zero": lambda m: _at_zero(m, true=False),
    "truth_at_zero": lambda m: _at_zero(m, true=True),
    "bin_width": lambda m: number(basics.bin_width(m)),
    "peaks": _peaks,
    "blocks": lambda m: f"{len(basics.bayesian_blocks(m)[1])}",
    "squared_bias": _error_part(0),
    "variance": _error_part(1),
    "best_bandwidth": lambda m: number(choosing.best_bandwidth(m), 2),
    "axis_ratio": _axis_ratio,
    "anisotropy": lambda m: number(m.analysis.anisotropy[m.row]),
    "background_anisotropy": _background_anisotropy,
    "points_needed": lambda m: _points_needed(round(m.knob("dimensions"))),
    "points_needed_in_1d": lambda m: _points_needed(1),
}
