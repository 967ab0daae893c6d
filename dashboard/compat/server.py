"""Patches to Bokeh and Panel on the server. Each docstring gives its bug or its saving."""

from collections.abc import Callable
from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.model import util
from panel.io import document

from dashboard.compat.guard import Patch


@Patch("panel.io.document._dispatch_msgs", "ccb6f935")
def send_last_update(original: Any) -> Any:
    """Bug: an update that is queued during a send stays queued until another update follows."""

    async def send(doc: Any) -> None:
        if doc in document._WRITE_MSGS:
            document._WRITE_BLOCK[doc] = True  # the earlier send cleared it when it ended
        await original(doc)

    return send


@Patch("panel_material_ui.Select._process_property_change", "c9ccfdce")
def ignore_stale_choice(original: Any) -> Any:
    """Bug: a choice from options that the server has just replaced raises ValueError."""

    def process(self: Any, props: Any) -> Any:
        try:
            return original(self, props)
        except ValueError:
            return {}

    return process


@Patch(
    "bokeh.model.util.visit_immediate_value_references",
    "1cfb6187",
    "bokeh.core.property.descriptors.PropertyDescriptor._get",
    speed=True,
)
def skip_unset_properties(original: Any) -> Any:
    """Do not build every default value when Bokeh searches a page for its models.

    Saves 35% on "All have opened" in the bandwidth lesson (four students: 5.76 s to 3.76 s).
    """

    @cache
    def has_default_model(kind: Any, name: str) -> bool:
        found: list[Any] = []
        default = kind.lookup(name).class_default(kind)
        util.visit_value_and_its_immediate_references(default, found.append)
        return bool(found)

    def visit(value: Any, visitor: Callable[[Any], None]) -> None:
        if not isinstance(value, HasProps):
            original(value, visitor)
            return
        for name in value.properties_with_refs():
            if name in value._property_values or has_default_model(value.__class__, name):
                util.visit_value_and_its_immediate_references(getattr(value, name), visitor)

    return visit


@Patch("panel.reactive.Reactive._update_properties", "086d7eaa", speed=True)
def keep_widget_styles(original: Any) -> Any:
    """Do not rebuild a widget's style sheets when only its other parameters change.

    Saves 29% of the median on the row "All in the bandwidth lesson" (94 ms to 67 ms).
    """

    def update(self: Any, *events: Any, doc: Any) -> Any:
        changes = {event.name: event.new for event in events}
        if "stylesheets" in changes:
            return original(self, *events, doc=doc)
        return self._process_param_change(changes)

    return update


@Patch("panel.pane.HTML._update", "e5268df5", "panel.pane.HTML._transform_object", speed=True)
def update_text_only(original: Any) -> Any:
    """Do not replace an HTML pane's style sheets when its text changes.

    Saves 20% of the median on the row "All in the bandwidth lesson" (84 ms to 67 ms).
    """

    def update(self: Any, ref: str, model: Any) -> None:
        if self.enable_streaming:
            original(self, ref, model)
        else:
            model.text = self._transform_object(self.object)["object"]

    return update


@Patch("panel.reactive.Syncable._server_change", "474f3fd6", speed=True)
def no_debounce(original: Any) -> Any:
    """Do not wait 50 ms before handling a widget's change. The workers skip stale requests.

    Saves 20% on the row "Bandwidth slider, fixed KDE, a million points, 1D" (134 ms to 107 ms).
    """

    def change(self: Any, *arguments: Any) -> None:
        usual, self._debounce = self._debounce, 0
        try:
            original(self, *arguments)
        finally:
            self._debounce = usual

    return change


PATCHES = [value for value in globals().values() if isinstance(value, Patch)]
