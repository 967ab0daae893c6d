"""What the pages' views share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from dashboard.pages.screen import Screen
from dashboard.pages.widgets import Card, plot_pane
from dashboard.plots.plane import MapPlot
from dashboard.state.scene import Scene

T = TypeVar("T")

_NEVER = object()


class View(ABC):
    """A card that draws a scene, layer by layer.

    `prepare` runs on the event loop and must be quick. `update` runs in a background thread, and
    reaches the page only through `layer` and `send`.
    """

    def __init__(self, screen: Screen, area: str, *content: Any) -> None:
        self.area = area
        self.card = Card(area, *content)
        self._screen = screen
        # Which data it is asked for, is working on, and shows.
        self._expected: Hashable = None
        self._rendering: Hashable = None
        self._rendered: Hashable = None
        self._drawn: dict[str, Hashable] = {}
        self._ready: dict[str, tuple[Hashable, Callable[[], None]]] = {}

    def prepare(self, scene: Scene) -> None:  # noqa: B027  (optional)
        """Set titles, axes and the region to show."""

    @abstractmethod
    def update(self, scene: Scene) -> None:
        """Compute the layers."""

    def expect(self, scene: Scene) -> None:
        """Prepare, and fade what belongs to other data until it is drawn over."""
        self.prepare(scene)
        self._expected = scene.data.key
        self._set_fading()

    def _set_fading(self) -> None:
        if (faded := self._rendered not in (None, self._expected)) != self.card.faded:
            self.card.fade(faded)

    def render(self, scene: Scene) -> None:
        self._ready = {}  # a stopped run may have left some
        self._rendering = scene.data.key
        self.update(scene)
        self.send()

    def layer(
        self, name: str, inputs: Hashable, compute: Callable[[], T], draw: Callable[[T], None]
    ) -> None:
        """Compute a layer, unless it was last drawn from the same `inputs`."""
        if self._drawn.get(name, _NEVER) != inputs:
            result = compute()
            self._ready[name] = inputs, lambda: draw(result)

    def update_heading(self, title: str, key: list[str]) -> None:
        self.layer("heading", (title, *key), lambda: None, lambda _: self.card.head(title, *key))

    def send(self) -> None:
        """Draw the layers computed so far, together."""
        ready, self._ready = self._ready, {}
        self._drawn.update({name: inputs for name, (inputs, _) in ready.items()})
        changes: dict[Hashable, Callable[[], None]] = {
            (self.area, n): d for n, (_, d) in ready.items()
        }
        if self._rendered != self._rendering:
            self._rendered = self._rendering
            changes[self.area] = self._set_fading
        self._screen.post_all(changes)


class MapView(View):
    """A small plot of the plane, or of the slice."""

    def __init__(self, screen: Screen, area: str, frame: MapPlot) -> None:
        self.frame = frame
        super().__init__(screen, area, plot_pane(frame.figure))

    def prepare(self, scene: Scene) -> None:
        self.frame.set_home(scene.section_region)
        self.frame.label_axes(scene.axis(0), scene.axis(1))
