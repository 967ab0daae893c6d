"""The library's sliders, less the upkeep that took a third of the time from a move to a picture.

The browser finds a widget's code by its class's name, so the names stay.
"""

from typing import Any, ClassVar

import panel_material_ui as mui


class _Brisk:
    _busy__ignore: ClassVar[list[str]] = ["value"]  # nothing shows Panel's busy flag

    def _server_change(
        self, doc: Any, ref: str, subpath: Any, attr: str, old: Any, new: Any
    ) -> None:
        if attr != "value_throttled":
            super()._server_change(doc, ref, subpath, attr, old, new)  # type: ignore[misc]

    def _sync__name(self, event: Any) -> None:
        """The label changes with every move, and nothing reads the name."""

    def _update_properties(self, *events: Any, doc: Any) -> Any:
        """Without working out the style sheets anew."""
        changes = {event.name: event.new for event in events}
        return self._process_param_change(changes)  # type: ignore[attr-defined]


class IntSlider(_Brisk, mui.IntSlider):  # type: ignore[misc]
    pass


class FloatSlider(_Brisk, mui.FloatSlider):  # type: ignore[misc]
    pass
