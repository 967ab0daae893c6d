"""The controls above the plots: what to draw. And the slice's own."""

from typing import Any

import panel as pn
import panel_material_ui as mui

from dashboard.pages.widgets import Control, LadderSlider, Picker, buttons, select, slider
from dashboard.plots.text import number
from dashboard.state.catalogue import usual_size
from dashboard.state.data import Data
from dashboard.state.settings import LINE_LAYERS, SCATTER_LAYERS, Settings


def _titled(names: list[str]) -> dict[str, str]:
    return {name.title(): name for name in names}


class Toolbar(pn.viewable.Viewer):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings, p = settings, settings.param

        def placed(name: str, width: int) -> dict[str, Any]:
            sizing = {"width": width, "sizing_mode": None, "margin": (0, 14, 0, 0), "align": "end"}
            return {"css_classes": [f"control-{name}"], **sizing}

        self._layers = Picker(
            buttons(widget=mui.CheckButtonGroup),
            self._pick_layers,
            "Layers: click one to switch it on or off.",
            **placed("layers", 420),
        )
        self._colouring = Picker(
            select(label="Colour by"),
            settings.setter("colour_by"),
            "What a point's colour shows.",
            **placed("colour", 170),
        )
        self._choice = Control(
            select(p.kernel_choice, label="Ellipses on"),
            "Which kernels to draw.",
            **placed("choice", 170),
        )
        self._count = slider(mui.IntSlider, p.kernel_count)
        self._counting = Control(self._count, "How many kernels to draw.", **placed("count", 200))
        self.layout = pn.FlexBox(
            self._layers,
            self._colouring,
            self._choice,
            self._counting,
            styles={"grid-area": "toolbar"},
            sizing_mode="stretch_width",
            margin=0,
        )
        self.refresh()

    def __panel__(self) -> pn.FlexBox:
        return self.layout

    def refresh(self) -> None:
        s, look = self._settings, self._settings.look()
        absent = set() if s.has_shapes else {"highlights", "anisotropy"}
        if usual_size(s.dataset) is None:
            absent.add("truth")
        layers = [
            n for n in (LINE_LAYERS if s.dimension == 1 else SCATTER_LAYERS) if n not in absent
        ]
        colours = [name for name in s.param.colour_by.objects if name not in absent]
        self._layers.update(options=_titled(layers), value=[n for n in layers if n in s.layers])
        self._colouring.update(options=_titled(colours), value=look.colour_by)
        outlined = "kernels" if s.dimension == 1 else "ellipses"
        self._count.label = outlined.title()
        self._counting.layout.visible = outlined in s.layers
        self._choice.layout.visible = outlined in s.layers and s.has_shapes
        self._colouring.layout.visible = s.dimension > 1 and "points" in s.layers

    def _pick_layers(self, picked: list[str]) -> None:
        offered = self._layers.widget.options.values()
        self._settings.layers = self._settings.layers.difference(offered).union(picked)


class SliceControls(pn.viewable.Viewer):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        axis = Control(
            buttons(settings.param.slice_axis, options={"x": 0, "y": 1, "z": 2}),
            "Axis to cut.",
            width=96,
            sizing_mode=None,
            align="end",
            margin=(2, 14, 2, 2),
            css_classes=["control-slice-axis"],
        )
        self._position = LadderSlider(
            settings.setter("slice_position"),
            "Where the plane cuts that axis.",
            margin=(2, 4, 2, 0),
            css_classes=["control-slice-position"],
        )
        self.layout = pn.Row(axis, self._position, margin=0, sizing_mode="stretch_width")

    def __panel__(self) -> pn.Row:
        return self.layout

    def refresh(self, data: Data) -> None:
        self.layout.visible = data.sample.dimension == 3
        if self.layout.visible:
            axis, position = self._settings.slice_axis, self._settings.slice_position
            position = data.fullest_slice(axis) if position is None else position
            label = f"{data.dataset.axis_names[axis]} = {number(position)}"
            self._position.offer(data.slice_positions(axis).tolist(), position, label)
