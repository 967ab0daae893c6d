"""Exhibits on what an estimate is for: new samples, and confidence contours."""

import numpy as np
from scipy.special import chdtri

from dashboard.drawing import Chart, Mark, Sheet, path
from dashboard.state.lessons.moment import Moment
from kde_engine import DataError, Grid, diagnostics
from kde_engine.arrays import Floats
from kde_engine.datasets import pseudo_experiments
from kde_engine.density.grid import lattice
from kde_engine.diagnostics.contours import contour_lines
from kde_engine.studies.digits import new_digits, real_digits

_DIGITS_ACROSS, _NEW_ROWS, _TILE = 5, 5, 9
_PROBABILITIES = np.array([0.6827, 0.9545])  # those of one and two standard deviations
_DEVIANCES = chdtri(2, 1 - _PROBABILITIES)


def digits(moment: Moment) -> Chart:
    settings, across = moment.settings, _DIGITS_ACROSS
    new = new_digits(across * _NEW_ROWS, settings.bandwidth_factor, settings.draw_seed)
    gap = np.zeros((across, 8, 8))
    images = np.concatenate([gap, real_digits(2 * across), gap, new])
    tiles = np.pad(images, [(0, 0), (0, 1), (0, 1)]).reshape(-1, across, _TILE, _TILE)
    sheet = tiles.transpose(0, 2, 1, 3).reshape(-1, across * _TILE)
    rows = len(tiles)
    labels = [
        (across / 2, rows - 0.9, "Written by people"),
        (across / 2, _NEW_ROWS + 0.1, "Drawn from their estimate"),
    ]
    return Chart(
        "Digits",
        (None, None),
        [(0, across), (0, rows)],
        same_scale=True,
        image=sheet,
        labels=labels,
    )


def _levels(moment: Moment) -> Floats:
    if moment.data.key.dataset != pseudo_experiments.PSEUDO_EXPERIMENTS.file or moment.data.scale:
        raise DataError("This plot needs the data set pseudo-experiments, on its own axes.")
    analysis = moment.analysis
    return analysis.remembered(
        "confidence", lambda: diagnostics.probability_levels(analysis.density, _PROBABILITIES)
    )


def confidence(moment: Moment) -> Chart:
    levels, points, expected = (
        _levels(moment),
        moment.data.sample.points,
        moment.word("likelihood") == "expected",
    )
    region = np.array(pseudo_experiments.TRUE_PARAMETERS)[:, None] + np.outer(
        points.std(axis=0), [-4.2, 4.2]
    )
    axes = tuple(np.linspace(low, high, 60) for low, high in region)
    deviance = moment.remembered(
        ("deviance", expected),
        lambda: pseudo_experiments.deviance(lattice(axes), expected).reshape(60, 60),
    )

    def lines(grid: Grid, heights: Floats) -> list[Floats]:
        return [line for level in contour_lines(grid, heights) for line in level]

    marks = [
        Mark("speck", "neutral", [points], f"{len(points)} fits"),
        Mark(
            "bold",
            "estimate",
            lines(moment.analysis.picture(200, region), levels),
            "Their KDE",
        ),
        Mark("line", "highlight", lines(Grid(axes, deviance), _DEVIANCES), "Likelihood"),
        Mark("spot", "ink", path(*pseudo_experiments.TRUE_PARAMETERS), "True values"),
        *([] if expected else [Mark("spot", "highlight", [points[:1]], "Its fit")]),
    ]
    return Chart("68% and 95% contours", ("α", "β"), region, marks)


def coverage(moment: Moment) -> Sheet:
    levels, points, expected = (
        _levels(moment),
        moment.data.sample.points,
        moment.word("likelihood") == "expected",
    )
    deviances = moment.remembered(
        ("deviances", expected), lambda: pseudo_experiments.deviance(points, expected)
    )
    density = moment.analysis.density
    inside = {
        "the KDE's": density.pdf(points)[:, None] >= levels,
        "the KDE's, each left out": density.loo_pdf()[:, None] >= levels,
        "the likelihood's": deviances[:, None] <= _DEVIANCES,
    }
    heading = ["Fits inside", *(f"{p:.1%} contour" for p in _PROBABILITIES)]
    rows = [
        [name, *(f"{share:.1%}" for share in flags.mean(axis=0))] for name, flags in inside.items()
    ]
    falls = " and ".join(f"{value:.2f}" for value in _DEVIANCES)
    return Sheet("Coverage", [heading, *rows], f"The likelihood's lie at −2Δ ln L = {falls}")
