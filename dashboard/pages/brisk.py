"""Sliders and components, less the upkeep that took a third of the time from a move to a picture.

The browser finds a widget's code by its class's name, so the names stay.
"""

from typing import Any

import panel_material_ui as mui


class FixedStyles:
    """For a component whose style sheets never change. Panel works them out at each update."""

    def _update_properties(self, *events: Any, doc: Any) -> Any:
        changes = {event.name: event.new for event in events}
        return self._process_param_change(changes)  # type: ignore[attr-defined]


class _Brisk(FixedStyles):
    def _server_change(
        self, doc: Any, ref: str, subpath: Any, attr: str, old: Any, new: Any
    ) -> None:
        if attr != "value_throttled":
            super()._server_change(doc, ref, subpath, attr, old, new)  # type: ignore[misc]

    def _sync__name(self, event: Any) -> None:
        """The label changes with every move, and nothing reads the name."""


class IntSlider(_Brisk, mui.IntSlider):  # type: ignore[misc]
    pass


class FloatSlider(_Brisk, mui.FloatSlider):  # type: ignore[misc]
    pass
