"""What a probe finds at its place."""

from dataclasses import dataclass

import numpy as np

from dashboard.state.analysis import Analysis
from dashboard.state.look import Probe
from kde_engine.arrays import Floats, Ints
from kde_engine.diagnostics.outlines import principal_axes
from kde_engine.estimators.neighbours import Neighbours
from kde_engine.kernels import get_kernel

# Every unbounded kernel contributes something, so only those that give this share are listed.
UNBOUNDED_SHARE = 0.99


@dataclass(frozen=True, eq=False)
class Reading:
    place: Floats
    density: float  # on the plot's axes, as is the truth
    truth: float | None
    contributors: Ints  # rows, largest term first
    shares: Floats
    complete: bool  # whether the contributors are all there are
    row: int | None
    own_axes: Floats  # the lengths of the picked point's kernel axes; empty without a point
    neighbours: Floats  # (about k, d); empty without a point or without neighbourhoods


def read_probe(analysis: Analysis, probe: Probe | None) -> Reading | None:
    density, sample, truth = analysis.density, analysis.data.sample, analysis.data.dataset.truth
    if probe is None or len(probe.place) != sample.dimension:
        return None
    place = np.array(probe.place)
    terms = np.abs(density._by_point(density.contributions(place)))
    contributors = np.argsort(-terms, kind="stable")[: np.count_nonzero(terms)]
    shares = terms[contributors] / (terms.sum() or 1)
    complete = get_kernel(density.kernel).compact
    if not complete:
        count = np.searchsorted(np.cumsum(shares), UNBOUNDED_SHARE) + 1
        contributors, shares = contributors[:count], shares[:count]

    own_axes: Floats = np.empty(0)
    neighbours: Floats = np.empty((0, sample.dimension))
    # A pick can arrive just after the data it was made on has been replaced.
    row = probe.row
    if row is not None and (row >= sample.n or (sample.points[row] != place).any()):
        row = None
    if row is not None:
        own_axes = np.linalg.norm(principal_axes(analysis.kernels, np.array([row]))[0], axis=0)
        if k := analysis.k_at(row):
            bandwidth = analysis.basis.bandwidth
            metric = bandwidth.covariance if bandwidth else np.eye(sample.dimension)
            neighbours = Neighbours(sample, metric, analysis.data.bounds).of_row(k, row)
    return Reading(
        place=place,
        density=float(density.pdf(place[None])[0]),
        truth=float(truth.pdf(place[None])[0]) if truth else None,
        contributors=contributors,
        shares=shares,
        complete=complete,
        row=row,
        own_axes=own_axes,
        neighbours=neighbours,
    )
