"""Exhibits on the error, and on choosing the bandwidth that makes it least."""

import numpy as np

from dashboard.axes import Axis
from dashboard.digits import number
from dashboard.drawing import Chart, Colour, Mark, curve_region, path, rug
from dashboard.state.lessons.moment import Moment
from kde_engine import DataError, Density, FixedKDE, diagnostics, select_bandwidth
from kde_engine.arrays import Floats
from kde_engine.datasets import Truth
from kde_engine.studies.exact_errors import NormalMixture, least_normal_mise

_SAMPLES = 25
_BANDWIDTHS = np.geomspace(0.01, 2.5, 200)
_BANDWIDTH_AXIS = Axis("Bandwidth h", log=True)


def _truth(moment: Moment) -> Truth:
    if moment.data.dataset.truth is None:
        raise DataError("This plot needs data with a known density.")
    return moment.data.dataset.truth


def many_samples(moment: Moment) -> Chart:
    truth, x, h, n = _truth(moment), moment.nodes(300), moment.bandwidth, moment.data.sample.n
    samples = moment.remembered(
        "many samples", lambda: truth.sample(_SAMPLES * n, 1).reshape(-1, n)
    )
    curves = [path(x, Density(sample, h).grid(len(x), x[[0, -1]]).values)[0] for sample in samples]
    true = truth.pdf(x)
    marks = [
        Mark("thin", "estimate", curves, f"{_SAMPLES} samples' estimates"),
        Mark(
            "bold",
            "highlight",
            path(x, NormalMixture.of(truth).mean_estimate(x, h)),
            "The mean of all possible",
        ),
        Mark("dash", "ink", path(x, true), "Truth"),
    ]
    return Chart("Many samples", ("x", "Density"), [x[[0, -1]], (0, 1.6 * true.max())], marks)


def error_parts(moment: Moment, h: Floats) -> tuple[Floats, Floats]:
    """The integrated squared bias, and variance."""
    mixture = NormalMixture.of(moment.data.dataset.truth)
    return mixture.squared_bias(h), mixture.variance(h, moment.data.sample.n)


def best_bandwidth(moment: Moment) -> float:
    return float(_BANDWIDTHS[np.argmin(np.add(*error_parts(moment, _BANDWIDTHS)))])


def mise(moment: Moment) -> Chart:
    x, now = np.log10(_BANDWIDTHS), np.array([moment.bandwidth])
    bias, variance = error_parts(moment, _BANDWIDTHS)
    total = np.log10(bias + variance)
    marks = [
        Mark("line", "highlight", path(x, np.log10(bias.clip(1e-15))), "Squared bias"),
        Mark("line", "estimate", path(x, np.log10(variance)), "Variance"),
        Mark("bold", "ink", path(x, total), "MISE, their sum"),
        Mark(
            "spot",
            "probe",
            path(np.log10(now), np.log10(np.add(*error_parts(moment, now)))),
            "Your h",
        ),
    ]
    region = [x[[0, -1]], (total.min() - 1, total.max() + 0.2)]
    return Chart("Exact errors", (_BANDWIDTH_AXIS, Axis("Error", log=True)), region, marks)


def left_out(moment: Moment) -> Chart:
    density, values, x, row = moment.analysis.density, moment.values, moment.nodes(), moment.row
    done = moment.rows_from_left[: int(np.flatnonzero(moment.rows_from_left == row)[0]) + 1]
    without = Density(np.delete(values, row), moment.bandwidth, kernel=density.kernel).pdf(x)
    own = Density(values[[row]], moment.bandwidth, kernel=density.kernel).pdf(x) / len(values)
    scores, top = density.loo_pdf(done), density.pdf(x).max()
    marks = [
        Mark("line", "neutral", path(x, without), "Without this point"),
        Mark("line", "probe", path(x, own), "Its bump"),
        Mark("dash", "probe", path(values[row], [0, scores[-1]])),
        Mark("dot", "extra", path(values[done], scores), "Each one's score"),
        Mark("spot", "probe", path(values[row], scores[-1])),
        rug(values, top),
    ]
    note = f"Mean of the first {len(done)}: {number(scores.mean())}"
    return Chart("Leave one out", ("x", "Density"), curve_region(x, top), marks, note)


def _bandwidth_ladder(moment: Moment, lowest: float, count: int) -> Floats:
    return float(np.std(moment.values)) * np.geomspace(lowest, 2.5, count)


def _marker(x: Floats, y: Floats, moment: Moment) -> Mark:
    place = np.log10(moment.bandwidth)
    return Mark("spot", "probe", path(place, np.interp(place, x, y)), "Your h")


def lscv(moment: Moment) -> Chart:
    truth, values, ladder = _truth(moment), moment.values, _bandwidth_ladder(moment, 0.008, 45)

    def curves() -> Floats:
        fits = [FixedKDE(bandwidth=h).fit(values) for h in ladder]
        x = np.linspace(truth.extent[0, 0], truth.extent[0, 1], 4000)
        constant = np.trapezoid(truth.pdf(x) ** 2, x)
        return np.array(
            [
                (
                    diagnostics.cross_validation_score(fit, values),
                    diagnostics.integrated_squared_error(fit, truth) - constant,
                )
                for fit in fits
            ]
        ).T

    (scores, errors), x = moment.remembered("lscv curves", curves), np.log10(ladder)
    low = min(scores.min(), errors.min())
    rules = {"Rule of thumb": "normal", "LSCV": "lscv"}
    places = moment.remembered(
        "two rules",
        lambda: np.log10([select_bandwidth(values, rule).std[0] for rule in rules.values()]),
    )
    heights = low * np.array([0.42, 0.52])
    marks = [
        Mark("bold", "estimate", path(x, scores), "LSCV, from the data alone"),
        Mark("dash", "ink", path(x, errors), "True error − ∫f²"),
        Mark(
            "thin",
            "extra",
            [path(p, [1.1 * low, h])[0] for p, h in zip(places, heights, strict=True)],
        ),
        _marker(x, scores, moment),
    ]
    labels = list(zip(places.tolist(), heights.tolist(), rules, strict=True))
    return Chart(
        "Cross-validation",
        (_BANDWIDTH_AXIS, "Score"),
        [x[[0, -1]], (1.06 * low, 0.3 * low)],
        marks,
        labels=labels,
    )


def likelihoods(moment: Moment) -> Chart:
    values, ladder = moment.values, _bandwidth_ladder(moment, 0.003, 50)

    def curves() -> Floats:
        fits = [Density(values, h) for h in ladder]
        return np.array([(fit.logpdf(values).mean(), fit.loo_logpdf().mean()) for fit in fits]).T

    (kept, dropped), x = moment.remembered("likelihoods", curves), np.log10(ladder)
    marks = [
        Mark("bold", "highlight", path(x, kept), "Each point scored with its own bump"),
        Mark("bold", "estimate", path(x, dropped), "Without it"),
        _marker(x, kept, moment),
        _marker(x, dropped.clip(-1e3), moment)._replace(label=""),
    ]
    region = [x[[0, -1]], (dropped.max() - 1.2, kept.max() + 0.1)]
    return Chart("Likelihood", (_BANDWIDTH_AXIS, "Mean log density"), region, marks)


def rates(moment: Moment) -> Chart:
    d, sizes = round(moment.knob("dimensions")), np.geomspace(10, 1e6, 60)
    colours: dict[int, Colour] = {2: "estimate", 4: "highlight", 6: "extra"}
    marks = []
    for order, colour in colours.items():
        errors = np.log10(least_normal_mise(order, d, sizes)[0])
        label = f"Order {order}: slope → −{2 * order / (2 * order + d):.2f}"
        marks.append(Mark("bold", colour, path(np.log10(sizes), errors), label))
    axes = Axis("Sample size n", log=True), Axis("MISE / ∫f²", log=True)
    return Chart(f"Least error on a normal in {d}D", axes, [(1, 6), (-5.3, 0.1)], marks)
