"""Exhibits on kernels that adapt their width or their shape."""

import numpy as np

from dashboard.axes import Axis
from dashboard.digits import number
from dashboard.drawing import Chart, Mark, curve_region, path, rug
from dashboard.state.analysis import Analysis
from dashboard.state.catalogue import ESTIMATORS
from dashboard.state.lessons.moment import Moment
from dashboard.state.recipe import Method, Recipe
from kde_engine import DataError, Density
from kde_engine.arrays import Floats
from kde_engine.diagnostics.outlines import rings


def fixed_twin(moment: Moment) -> Analysis:
    """The fixed estimate with the lesson's kernel and rule, which is MBE's pilot."""
    settings, method = moment.settings, moment.analysis.method
    factor = method.bandwidth_factor if method.rule else 1.0
    return Analysis(
        Recipe(settings.source(), Method("fixed", settings.kernel, settings.rule, factor))
    )


def pilot(moment: Moment) -> Chart:
    x, truth, method = moment.nodes(800), moment.data.dataset.truth, moment.analysis.method
    final, fixed = (a.density.pdf(x) for a in (moment.analysis, fixed_twin(moment)))
    true = truth.pdf(x) if truth else final
    top = 1.15 * true.max()
    marks = [
        Mark("line", "highlight", path(x, fixed), "Pilot" if method.rule else "Fixed, to compare"),
        Mark("bold", "estimate", path(x, final), "Final estimate"),
        *([Mark("dash", "ink", path(x, true), "Truth")] if truth else []),
        rug(moment.values, top),
    ]
    return Chart(ESTIMATORS[method.estimator].title, ("x", "Density"), curve_region(x, top), marks)


def widths(moment: Moment) -> Chart:
    x, logs = moment.nodes(2), np.log10(moment.analysis.widths)
    factors = logs - logs.mean()
    marks = [
        Mark("line", "highlight", path(x, 0), f"Typical width, {number(10 ** logs.mean())}"),
        Mark("dot", "estimate", path(moment.values, factors), "Each point's kernel"),
    ]
    region = [x, (min(-0.7, factors.min() - 0.1), max(1.1, factors.max() + 0.1))]
    return Chart("Local factors", ("x", Axis("Factor", log=True)), region, marks)


def neighbours_covariance(moment: Moment) -> Floats:
    reading = moment.scene.reading
    if reading is None or reading.neighbours.shape[1] != 2 or not len(reading.neighbours):
        raise DataError("This plot needs saMBE, 2D data and a picked point.")
    return np.cov(reading.neighbours.T)


def neighbourhood(moment: Moment) -> Chart:
    covariance, reading, points = (
        neighbours_covariance(moment),
        moment.scene.reading,
        moment.data.sample.points,
    )
    assert reading is not None
    spread = Density(
        reading.neighbours.mean(axis=0, keepdims=True),
        covariance + 1e-9 * np.trace(covariance) * np.eye(2),
    )
    outline = rings(spread, np.arange(1), 2.0)[0, 0]
    kernel = rings(moment.analysis.kernels, np.array([moment.row]), 1.0)[0, 0]
    reach = 1.1 * np.abs(np.vstack([reading.neighbours, outline, kernel]) - reading.place).max()
    near = (np.abs(points - reading.place) < 2.5 * reach).all(axis=1)
    marks = [
        Mark("speck", "neutral", [points[near]]),
        Mark("dot", "ink", [reading.neighbours], f"{len(reading.neighbours)} neighbours"),
        Mark("line", "extra", [outline], "Their covariance, at 2 SD"),
        Mark("bold", "probe", [kernel], "The kernel, at 1 SD"),
        Mark("spot", "probe", [reading.place[None]]),
    ]
    region = reading.place[:, None] + [-reach, reach]
    return Chart("Close up", ("x", "y"), region, marks, same_scale=True)
