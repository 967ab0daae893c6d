"""The 1D view."""

from dataclasses import dataclass

import numpy as np

from dashboard.axes import as_label
from dashboard.pages.explore.scatter_view import (
    PICK_PIXELS,
    feature_key,
    group_colours,
    missing_groups,
)
from dashboard.pages.screen import Screen
from dashboard.pages.view import View
from dashboard.pages.widgets import plot_pane
from dashboard.plots import style
from dashboard.plots.frame import Viewport
from dashboard.plots.line import NOTHING, LinePlot, rug_marks
from dashboard.plots.text import key_entry
from dashboard.state import features
from dashboard.state.catalogue import ESTIMATORS
from dashboard.state.look import Probe
from dashboard.state.scene import Scene
from dashboard.state.settings import Settings
from kde_engine.arrays import Floats, Ints
from kde_engine.diagnostics.histogram import histogram
from kde_engine.diagnostics.outlines import kernel_curves
from kde_engine.estimators.held_out import smooth_part
from kde_engine.weights import weighted_quantile

_DRAWN_CONTRIBUTORS = 60
_SPIKE_HEIGHT = 2  # times the peak of the rest
_BAND_STRIDE = 4  # of the curve's nodes


@dataclass(frozen=True, eq=False)
class _Picture:
    x: Floats
    estimate: Floats
    truth: Floats | None
    edges: Floats
    bars: Floats
    bottom: float
    top: float
    magnification: int  # of single kernels, which at weight 1/n would be too low to see


def _typical_peak(peaks: Floats, weights: Floats) -> float:
    """Return the kernels' median height. Where weights are uneven, the heavy kernels decide."""
    shares = weights / weights.sum()
    return float(weighted_quantile(peaks, shares, 0.5) if np.ptp(shares) else np.median(peaks))


def _picture(scene: Scene, view: Viewport) -> _Picture:
    sample, grid = scene.data.sample, scene.analysis.picture(2 * view.width, view.x)
    truth = scene.truth_on(grid)
    edges, bars = sample.stage("histogram", lambda: histogram(sample))
    in_view = bars[(edges[1:] > view.x[0]) & (edges[:-1] < view.x[1])]
    heights = [grid.values, in_view, NOTHING if truth is None else truth]
    if not sample.glance.ties.smooth.all():
        # A point mass's spike would flatten all the rest, so it may run off the top.
        rest = smooth_part(scene.analysis.density, sample)._on_grid(view.width, view.x).values
        heights = [np.minimum(h, _SPIKE_HEIGHT * rest.max()) for h in heights]
    top = max(float(h.max(initial=0)) for h in heights) or 1.0
    counted = sample.stage("counted rows", lambda: np.flatnonzero(sample.is_counted))
    some = counted[:: max(1, len(counted) // 100)]
    peaks = kernel_curves(scene.analysis.kernels, some)[..., 1].max(axis=1)
    wanted = 0.15 * top / _typical_peak(peaks, sample.weights[some])
    steps = [s * 10**power for power in range(8) for s in (1, 2, 5)]
    magnification = max((s for s in steps if s <= wanted), default=1) if wanted > 5 else 1
    bottom = min(float(grid.values.min()), 0.0)
    return _Picture(grid.axes[0], grid.values, truth, edges, bars, bottom, top, magnification)


class LineView(View):
    def __init__(self, screen: Screen, settings: Settings) -> None:
        self.frame = LinePlot()
        super().__init__(screen, "line", plot_pane(self.frame.figure))
        self._settings = settings
        self._scene: Scene | None = None
        self.frame.on_click(self._clicked)

    def prepare(self, scene: Scene) -> None:
        self._scene = scene
        self.frame.use_theme(scene.look.dark)
        self.frame.set_home(scene.data.region)
        self.frame.label_axes(scene.axis(0), scene.data.density_title)

    def update(self, scene: Scene) -> None:
        view, look, plot = self.frame.viewport, scene.look, self.frame
        inputs = scene.analysis.recipe, view
        if self._drawn.get("curves") != (inputs, look.layers, look.dark):
            self._picture = _picture(scene, view)
        picture, points = self._picture, scene.data.sample.points[:, 0]

        def kernels(rows: Ints) -> Floats:
            return kernel_curves(scene.analysis.kernels, rows) * [1, picture.magnification]

        def draw_curves(_: None) -> None:
            estimate = picture.estimate if scene.shows("estimate") else None
            plot.show_curves(picture.x, estimate, picture.truth if scene.shows("truth") else None)
            plot.colour_estimate(style.ink(look.dark) if scene.groups else style.ESTIMATE)
            plot.set_height(picture.bottom, picture.top * (1.12 if look.diagnosing else 1))

        def probe_marks() -> tuple[Floats, Floats, Floats, dict[str, Floats]]:
            reading = scene.reading
            if reading is None:
                return NOTHING, NOTHING, NOTHING, rug_marks(NOTHING, view)
            stem = np.array([[[reading.place[0], 0], [reading.place[0], reading.density]]])
            neighbours = rug_marks(reading.neighbours[:, 0], view)
            neighbours["alpha"][:] = 1
            if reading.row is not None:
                return stem, NOTHING, kernels(np.array([reading.row])), neighbours
            stride = -(-len(reading.contributors) // _DRAWN_CONTRIBUTORS) or 1
            return stem, kernels(reading.contributors[::stride]), NOTHING, neighbours

        self.layer("curves", (inputs, look.layers, look.dark), lambda: None, draw_curves)
        self.layer(
            "histogram",
            scene.shows("histogram") and scene.data.key,
            lambda: (picture.edges, picture.bars) if scene.shows("histogram") else (NOTHING,) * 2,
            lambda bars: plot.show_histogram(*bars),
        )
        self.layer(
            "rug",
            scene.shows("rug") and (scene.data.key, view),
            lambda: rug_marks(points if scene.shows("rug") else NOTHING, view),
            plot.show_rug,
        )
        self.layer(
            "kernels",
            scene.shows("kernels") and (inputs, look.kernel_count),
            lambda: kernels(scene.chosen_kernels()) if scene.shows("kernels") else NOTHING,
            plot.show_kernels,
        )
        self.layer(
            "probe", look.probe and (inputs, look.probe), probe_marks, lambda m: plot.show_probe(*m)
        )
        title = ESTIMATORS[scene.analysis.method.estimator].title
        self.update_heading(f"{title} estimate", _key(scene, picture.magnification))
        self._update_extras(scene, view, picture.x)

    def _update_extras(self, scene: Scene, view: Viewport, x: Floats) -> None:
        analysis, plot, mixture = scene.analysis, self.frame, scene.analysis.basis.mixture
        inputs = analysis.recipe, view

        def modes() -> Floats:
            places = features.modes(analysis) if scene.shows("modes") else np.empty((0, 1))
            return np.column_stack([places, analysis.density.pdf(places)])

        def band() -> tuple[Floats, ...]:
            nodes = x[::_BAND_STRIDE]
            return (
                (nodes, *features.band(analysis, nodes)) if scene.shows("band") else (NOTHING,) * 3
            )

        def groups() -> list[tuple[list[Floats], str]]:
            curves = [
                scene.data.group_shares[group] * part.analysis.picture(len(x), view.x).values
                for group, part in scene.groups.items()
            ]
            return list(
                zip([[np.column_stack([x, y])] for y in curves], group_colours(scene), strict=True)
            )

        self.layer("groups", scene.shows("groups") and inputs, groups, plot.groups.show)
        self.layer(
            "mixture",
            mixture is not None and inputs,
            lambda: (x, mixture.pdf(x[:, None])) if mixture else (NOTHING, NOTHING),
            lambda curve: plot.show_mixture(*curve),
        )
        self.layer(
            "draws",
            scene.shows("draws") and (inputs, scene.look.draw_seed),
            lambda: rug_marks(features.draws(scene)[:, 0], view),
            plot.show_draws,
        )
        self.send()  # the rest takes longer
        self.layer(
            "modes", scene.shows("modes") and analysis.recipe, modes, plot.features.show_modes
        )
        self.layer("band", scene.shows("band") and inputs, band, lambda b: plot.show_band(*b))
        self.layer(
            "blocks",
            scene.shows("blocks") and scene.data.key,
            lambda: features.blocks(analysis) if scene.shows("blocks") else (NOTHING, NOTHING),
            lambda blocks: plot.show_blocks(*blocks),
        )

    def _clicked(self, spot: Floats) -> None:
        if self._scene is None or self.card.faded or not np.isfinite(spot.astype(float)).all():
            return
        if not self.frame.viewport.x[0] <= spot[0] <= self.frame.viewport.x[1]:
            return  # made on the plot of other data
        points = self._scene.data.sample.points[:, 0]
        row = int(np.argmin(np.abs(points - spot[0])))
        near = abs(points[row] - spot[0]) <= PICK_PIXELS * self.frame.viewport.pixel[0]
        on_rug = spot[1] <= 0 and near
        self._settings.probe = Probe((points[row],), row) if on_rug else Probe((spot[0],))


def _key(scene: Scene, magnification: int) -> list[str]:
    ink, n = style.ink(scene.look.dark), scene.data.sample.n
    kernels = f"{min(scene.look.kernel_count, n)} of {n:,} kernels"
    if magnification > 1:
        kernels += f", height ×{magnification:,}"
    entries = {
        "estimate": key_entry("line", ink if scene.groups else style.ESTIMATE, "Estimate"),
        "truth": key_entry("dash", ink, "Truth") if scene.data.has_truth else "",
        "histogram": key_entry("area", style.NEUTRAL, "Histogram"),
        "kernels": key_entry("line", style.HIGHLIGHT, kernels),
        "band": key_entry("area", style.ESTIMATE, f"{features.BAND_LEVEL:.0%} bootstrap band"),
        "blocks": key_entry("line", style.EXTRA, "Bayesian blocks"),
    }
    mixture = [key_entry("dash", style.EXTRA, "Mixture")] * bool(scene.analysis.basis.mixture)
    shown = [entry for layer, entry in entries.items() if scene.shows(layer)]
    names = [as_label(scene.data.dataset.label_names[group]) for group in scene.groups]
    shown += [key_entry("line", *pair) for pair in zip(group_colours(scene), names, strict=True)]
    return shown + missing_groups(scene) + mixture + feature_key(scene)
