"""Exhibits on histograms, and on the lecture's twelve numbers."""

import numpy as np

from dashboard.digits import number
from dashboard.drawing import Chart, Mark, Sheet, curve_region, filled, path, rug
from dashboard.state.catalogue import kernel_title
from dashboard.state.lessons.moment import Moment
from kde_engine import Density, diagnostics
from kde_engine.arrays import Floats
from kde_engine.kernels import get_kernel
from kde_engine.studies.exact_errors import efficiency

_SPAN = (-10.0, 35.0)
_EXERCISE_PLACES = np.array([6, 10.1, 20.499, 20.501])
# The exercise gives a compact kernel's half-width, and the Gaussian's standard deviation.
_EXERCISE_WIDTHS = {"box": 1.5, "gaussian": 3.0, "epanechnikov": 1.5}


def bin_width(moment: Moment) -> float:
    return float(np.ptp(moment.values)) / moment.knob("bins")


def histogram(moment: Moment) -> tuple[Floats, Floats]:
    count, shift = moment.knob("bins"), moment.knob("origin")
    shares = (np.arange(count + 1 + bool(shift)) - shift) / count
    edges = (1 - shares) * moment.values.min() + shares * moment.values.max()
    return edges, np.histogram(moment.values, edges, density=True)[0]


def bayesian_blocks(moment: Moment) -> tuple[Floats, Floats]:
    return moment.remembered("blocks", lambda: diagnostics.bayesian_blocks(moment.data.sample))


def _bars(
    moment: Moment, title: str, note: str, edges: Floats, heights: Floats, blocks: bool
) -> Chart:
    top = max(heights.max(), 1.1 * bayesian_blocks(moment)[1].max())
    sides = np.column_stack([edges[:-1], edges[1:]]).repeat(2, axis=1)
    bars = list(np.dstack([sides, np.outer(heights, [0, 1, 1, 0])]))
    marks = [Mark("area", "extra" if blocks else "estimate", bars), rug(moment.values, top)]
    return Chart(
        title, (moment.data.axes[0], "Density"), curve_region(moment.nodes(2), top), marks, note
    )


def bins(moment: Moment) -> Chart:
    return _bars(moment, "Histogram", "", *histogram(moment), blocks=False)


def blocks(moment: Moment) -> Chart:
    note = "A new bin only where the density surely changes"
    return _bars(moment, "Bayesian blocks", note, *bayesian_blocks(moment), blocks=True)


def _sum_of_bumps(moment: Moment) -> Density:
    """Not fitted, since a rule needs a spread and one point has none."""
    return Density(moment.values, moment.bandwidth, kernel=moment.fields.get("kernel", "gaussian"))


def bumps(moment: Moment) -> Chart:
    density, values, place = _sum_of_bumps(moment), moment.values, moment.knob("x")
    x = np.linspace(min(_SPAN[0], values.min() - 2), max(_SPAN[1], values.max() + 2), 700)
    single = Density([0.0], moment.bandwidth, kernel=density.kernel)
    curves = [path(x, single.pdf(x - value) / len(values))[0] for value in values]
    total, here = density.pdf(x), float(density.pdf([place])[0])
    marks = [
        Mark("bold", "estimate", path(x, total), "Their sum"),
        Mark("line", "highlight", curves, "One bump for each point"),
        Mark("dash", "probe", path(place, [0, here]), "Probe"),
        Mark("dot", "probe", path(place, [*density.contributions([place]), here])),
    ]
    top = 0.02 * np.ceil(total.max() / 0.02)
    note = "Click to add, drag to move, drag up to delete"
    return Chart(
        "Bumps", ("x", "Density"), curve_region(x, top), marks, note, handles=values.tolist()
    )


def terms(moment: Moment) -> Sheet:
    density, place, order = _sum_of_bumps(moment), moment.knob("x"), moment.rows_from_left
    values, parts = moment.values[order], density.contributions([place])[order]
    rows = [
        ["Point xᵢ", *(f"{value:g}" for value in values)],
        ["(x − xᵢ)/h", *(f"{(place - value) / moment.bandwidth:.2f}" for value in values)],
        ["K", *(f"{part * len(values) * moment.bandwidth:.3f}" for part in parts)],
        ["K/(nh)", *(f"{part:.4f}" for part in parts)],
    ]
    title = f"The sum at x = {place:g} is {density.pdf([place])[0]:.8f}"
    return Sheet(
        title,
        [[cell.replace("-", "−") for cell in row] for row in rows],
        "Add up the last row",
        marked=3,
    )


def _exercise_density(moment: Moment, name: str) -> Density:
    kernel, width = get_kernel(name), _EXERCISE_WIDTHS.get(name, 1.5) * moment.knob("stretch")
    return Density(moment.values, width / kernel.reach(1) if kernel.compact else width, kernel=name)


def exercise_curve(moment: Moment) -> Chart:
    name = moment.fields.get("kernel", "box")
    density = _exercise_density(moment, name)
    low, high = map(float, (moment.word("span") or "-6,31").split(","))
    x, heights = np.linspace(low, high, 2400), density.pdf(_EXERCISE_PLACES)
    y = density.pdf(x)
    top = max(0.02 * np.ceil(y.max() / 0.02), 0.01)
    marks = [
        Mark("area", "estimate", filled(x, y)),
        Mark("bold", "estimate", path(x, y), "Estimate"),
        Mark("spot", "probe", path(_EXERCISE_PLACES, heights), "The table's places"),
        rug(moment.values, top),
    ]
    return Chart(f"{kernel_title(name)} kernel", ("x", "Density"), curve_region(x, top), marks)


def exercise_table(moment: Moment) -> Sheet:
    rows = [["Kernel", *(f"x = {place:g}" for place in _EXERCISE_PLACES), "Area", "Efficiency"]]
    for name, width in _EXERCISE_WIDTHS.items():
        density, kernel = _exercise_density(moment, name), get_kernel(name)
        grid = density.grid(100_001)
        size = f"{'±' if kernel.compact else 'σ = '}{number(width * moment.knob('stretch'), 2)}"
        cells = [f"{value:.8f}" if value else "0" for value in density.pdf(_EXERCISE_PLACES)]
        area = np.trapezoid(grid.values, grid.axes[0])
        rows.append(
            [f"{kernel_title(name)}, {size}", *cells, f"{area:.3f}", f"{efficiency(kernel):.1%}"]
        )
    chosen = moment.fields.get("kernel")
    marked = 1 + list(_EXERCISE_WIDTHS).index(chosen) if chosen in _EXERCISE_WIDTHS else None
    return Sheet("The estimate at four places", rows, marked=marked)
