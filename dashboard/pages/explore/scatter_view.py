"""What the plane and the box share: coloured points, kernel outlines, the probe and the legend."""

from abc import abstractmethod
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from dashboard.axes import as_label
from dashboard.digits import number
from dashboard.pages.screen import Screen
from dashboard.pages.view import View
from dashboard.pages.widgets import plot_pane
from dashboard.plots import style
from dashboard.plots.box import BoxPlot
from dashboard.plots.frame import Viewport, no_image
from dashboard.plots.marks import ProbeMarks
from dashboard.plots.plane import PlanePlot
from dashboard.plots.raster import Colouring, scale_colouring, shade
from dashboard.plots.text import key_entry
from dashboard.state import features
from dashboard.state.data import Data
from dashboard.state.look import Probe
from dashboard.state.preview import preview_kernels
from dashboard.state.recipe import Recipe
from dashboard.state.scene import Scene
from dashboard.state.settings import Settings
from kde_engine.arrays import Floats, Ints
from kde_engine.diagnostics import outlines

PICK_PIXELS = 5
OUTLINED_CONTRIBUTORS = 12
_MARKED_POINTS = 3000
_CATEGORIES = ("component", "cluster")
_MOST_NAMES = 6


def error_title(data: Data) -> str:
    return "Estimate − truth" if data.has_truth else "Estimate − held-out"


def by_component(data: Data) -> Colouring:
    """Of the scored points."""
    return Colouring(
        data.dataset.labels[data.scored], tuple(style.category_colours(data.dataset.label_names))
    )


def _categories(scene: Scene) -> tuple[Ints, tuple[str, ...]]:
    # The look can be ahead of the fit, which then has no clusters yet.
    labels = getattr(scene.analysis.estimator, "labels_", None)
    if scene.look.colour_by == "component" or labels is None:
        return scene.data.dataset.labels, scene.data.dataset.label_names
    # An outlier's -1 picks the last name.
    return labels, (*(f"Cluster {i + 1}" for i in range(labels.max() + 1)), "Outliers")


def _colouring(scene: Scene) -> Colouring:
    quantity = scene.look.colour_by
    if quantity in _CATEGORIES:
        labels, names = _categories(scene)
        return Colouring(labels, tuple(style.category_colours(names)))
    title = error_title(scene.data) if quantity == "error" else f"{quantity.title()} at the points"
    return scale_colouring(scene.point_values(quantity), title, signed=quantity == "error")


def group_colours(scene: Scene) -> list[str]:
    """Of the groups that have an estimate of their own."""
    colours = style.category_colours(scene.data.dataset.label_names)
    return [colours[group] for group in scene.groups]


def missing_groups(scene: Scene) -> list[str]:
    count = len(scene.data.group_shares) - len(scene.groups)
    shown = scene.shows("groups") and count and len(scene.data.group_shares) > 1
    return [f'<span class="entry">Groups too small to estimate: {count}</span>'] * bool(shown)


def feature_key(scene: Scene) -> list[str]:
    entries = [key_entry("peak", style.MODES, "Modes")] * scene.shows("modes")
    if scene.analysis.signed:
        return [*entries, key_entry("area", style.NEGATIVE, "Below zero")]
    return entries + [key_entry("dot", style.DRAWS, "New draws")] * scene.shows("draws")


def _shape_inputs(scene: Scene) -> Hashable:
    """What the highlights depend on: not the bandwidth's size, so they outlast its slider."""
    return scene.shows("highlights") and (scene.analysis.shape_recipe, scene.look.percentile)


class ScatterView(View):
    def __init__(
        self, screen: Screen, settings: Settings, area: str, plot: PlanePlot | BoxPlot, *extras: Any
    ) -> None:
        super().__init__(screen, area, plot_pane(plot.figure), *extras)
        self.frame = plot
        self._settings = settings
        self._scene: Scene | None = None
        self.previewed: Recipe | None = None  # no other recipe's outlines may replace its own
        plot.on_click(self._clicked)

    @abstractmethod
    def to_screen(self, scene: Scene, places: Floats) -> Floats:
        """Places (..., d) in the plot's coordinates (..., 2)."""

    @abstractmethod
    def viewpoint(self, scene: Scene) -> Hashable:
        """What `to_screen` depends on."""

    @abstractmethod
    def kernels_to_outline(self, scene: Scene) -> Ints: ...

    @abstractmethod
    def outlines(self, scene: Scene, rows: Ints, radius: float) -> Floats:
        """Paths (paths, nodes, 2) around these kernels, `radius` bandwidths out."""

    @abstractmethod
    def place_at(self, scene: Scene, spot: Floats) -> Floats | None:
        """The place in the data under a spot of the plot, if there is just one."""

    def has_points(self, scene: Scene) -> bool:
        return True

    def prepare(self, scene: Scene) -> None:
        self._scene = scene
        self.frame.use_theme(scene.look.dark)

    def update_marks(self, scene: Scene) -> None:
        look, inputs = scene.look, (scene.analysis.recipe, self.viewpoint(scene))
        if self.previewed in (None, scene.analysis.recipe):
            self.layer(
                "outlines",
                scene.shows("ellipses")
                and (inputs, look.kernel_choice, look.kernel_count, _shape_inputs(scene)),
                lambda: self._kernel_outlines(scene),
                lambda paths: self.frame.outlines.show(*paths),
            )
        self.layer(
            "probe",
            look.probe and (inputs, look.probe),
            lambda: self._probe_marks(scene),
            self.frame.probe.show,
        )

    def preview(self, scene: Scene, recipe: Recipe) -> Callable[[], None]:
        """Compute the scene's outlines at another setting, and return what draws them."""
        rows = scene.chosen_kernels()
        kernels = preview_kernels(scene.analysis, recipe, rows)
        rings = self.to_screen(
            scene, outlines.rings(kernels, np.arange(len(rows)), scene.outline_radius)
        )
        marked = scene.highlighted[rows]

        def draw() -> None:
            self._drawn.pop("outlines", None)
            parts = (rings[which].reshape(-1, *rings.shape[2:]) for which in (~marked, marked))
            self.frame.outlines.show(*parts)

        return draw

    def update_features(self, scene: Scene) -> None:
        self.send()  # the modes take a search
        inputs, layer = (scene.analysis.recipe, self.viewpoint(scene)), self.frame.features

        def placed(wanted: str, find: Callable[[], Floats]) -> Floats:
            shown = scene.shows(wanted) and self.has_points(scene)
            return self.to_screen(scene, find()) if shown else np.empty((0, 2))

        self.layer(
            "draws",
            scene.shows("draws") and (inputs, scene.look.draw_seed),
            lambda: placed("draws", lambda: features.draws(scene)),
            layer.show_draws,
        )
        self.layer(
            "modes",
            scene.shows("modes") and inputs,
            lambda: placed("modes", lambda: features.modes(scene.analysis)),
            layer.show_modes,
        )

    def update_points(self, scene: Scene, view: Viewport) -> None:
        quantity = scene.look.colour_by
        colours = quantity if quantity == "component" else (quantity, scene.analysis.recipe)
        inputs = scene.data.key, self.viewpoint(scene), view, _shape_inputs(scene)
        self.layer(
            "points",
            (inputs, scene.shows("points") and colours),
            lambda: self._shaded(scene, view),
            lambda result: self.frame.scatter.show(*result),
        )

    def key(self, scene: Scene) -> list[str]:
        entries = []
        if scene.shows("points") and scene.look.colour_by in _CATEGORIES:
            names = _categories(scene)[1]
            pairs = list(zip(style.category_colours(names), map(as_label, names), strict=True))
            if scene.look.colour_by == "component":
                pairs = [pairs[group] for group in scene.data.group_shares]
            entries += [key_entry("dot", *pair) for pair in pairs]
            if scene.look.colour_by == "cluster" and len(names) > _MOST_NAMES:
                entries[:-1] = [key_entry("dot", style.ESTIMATE, f"{len(names) - 1} clusters")]
        if scene.highlighted.any():
            lowest = scene.analysis.anisotropy[scene.highlighted].min()
            entries.append(key_entry("ring", style.HIGHLIGHT, f"Anisotropy ≥ {number(lowest)}"))
        if scene.shows("ellipses"):
            label = f"Kernel at {scene.outline_radius:.2g} SD"
            entries.append(key_entry("ellipse", style.ink(scene.look.dark), label))
        return entries + feature_key(scene)

    def _shaded(self, scene: Scene, view: Viewport) -> tuple[dict[str, Any], Colouring | None]:
        if not self.has_points(scene) or not (scene.shows("points") or scene.shows("highlights")):
            return no_image(), None
        colouring = _colouring(scene) if scene.shows("points") else None
        rows = scene.data.scored if colouring and colouring.limits else slice(None)
        points = self.to_screen(scene, scene.data.sample.points[rows])
        return shade(points, view, colouring, scene.highlighted[rows]), colouring

    def _kernel_outlines(self, scene: Scene) -> tuple[Floats, Floats]:
        rows = self.kernels_to_outline(scene) if scene.shows("ellipses") else np.arange(0)
        marked, radius = scene.highlighted[rows], scene.outline_radius
        return self.outlines(scene, rows[~marked], radius), self.outlines(
            scene, rows[marked], radius
        )

    def _probe_marks(self, scene: Scene) -> ProbeMarks:
        reading, edge = scene.reading, outlines.edge_radius(scene.analysis.density)
        if reading is None:
            return ProbeMarks()
        place = self.to_screen(scene, reading.place[None])
        if reading.row is not None:
            return ProbeMarks(
                place,
                neighbours=self.to_screen(scene, reading.neighbours),
                own_outline=self.outlines(scene, np.array([reading.row]), edge),
            )
        centres = scene.data.sample.points[reading.contributors[:_MARKED_POINTS]]
        largest = reading.contributors[:OUTLINED_CONTRIBUTORS]
        return ProbeMarks(
            place, self.to_screen(scene, centres), self.outlines(scene, largest, edge)
        )

    def _clicked(self, spot: Floats) -> None:
        scene = self._scene
        spot, (low, high) = spot.astype(float), self.frame.viewport.extent.T
        # A click can have been made on the plot of other data.
        if scene is None or self.card.faded or not ((spot >= low) & (spot <= high)).all():
            return
        points, place = scene.data.sample.points, self.place_at(scene, spot)
        offsets = (self.to_screen(scene, points) - spot) / self.frame.viewport.pixel
        distances = np.linalg.norm(offsets, axis=1)
        # Where no points are drawn, every spot is a place, even in the thick of the data.
        pickable = place is None or (self.has_points(scene) and scene.shows("points"))
        if pickable and distances.min() <= PICK_PIXELS:
            row = int(np.argmin(distances))
            self._settings.probe = Probe(tuple(points[row]), row)
        else:
            self._settings.probe = None if place is None else Probe(tuple(place))
