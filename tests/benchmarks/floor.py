"""For `bokeh serve`: a bare slider that updates one curve, which no page can beat."""

import numpy as np
from bokeh.io import curdoc
from bokeh.layouts import column
from bokeh.models import Slider
from bokeh.plotting import figure

x = np.linspace(0, 10, 512)
plot = figure(name="plot", width=1000, height=500)
source = plot.line("x", "y", source={"x": x, "y": np.sin(x)}, name="curve").data_source
slider = Slider(start=1, end=5, value=1, step=0.1)
slider.on_change("value", lambda _, old, new: source.update(data={"x": x, "y": np.sin(new * x)}))
curdoc().add_root(column(slider, plot))
