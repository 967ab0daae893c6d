"""Warning of a column that is computed from the others, such as a total beside its parts."""

import numpy as np

from kde_engine.arrays import Floats
from kde_engine.estimators.stacked.blend import Blend
from kde_engine.exceptions import warn
from kde_engine.labels import listed
from kde_engine.sample import Sample

_THINNEST = 2e-3  # a spread about a trend, as a share of the axis's own
_LEAST_PART = 1e-3  # a column with a smaller coefficient takes no part in a linear relation
_ROWS_PER_AXIS = 5  # fewer rows can lie near a plane by chance


def _linearly_related(points: Floats) -> list[int]:
    """Find the axes of a linear relation."""
    points = np.unique(points, axis=0)
    if len(points) < _ROWS_PER_AXIS * points.shape[1] or not np.ptp(points, axis=0).all():
        return []
    variances, directions = np.linalg.eigh(np.corrcoef(points.T))
    if variances[0] > _THINNEST**2 / 2:
        return []
    return np.flatnonzero(np.abs(directions[:, 0]) > _LEAST_PART).tolist()


def _related_by_a_trend(blend: Blend) -> list[int]:
    """Find the axes of a relation on the mapped axes, with the one that it explains last."""
    maps = max(blend.shares, key=lambda candidate: blend.shares[candidate]).maps
    z = maps.space.forward(blend.rows.points)[0]
    for regression in maps.shear.regressions:
        if regression.trend.knots and np.median(regression.at(z)[1]) < np.log(_THINNEST):
            return [*sorted(regression.trend.knots), regression.axis]
    return [] if maps.is_raw else _linearly_related(z)


def warn_of_dependent_columns(sample: Sample, blend: Blend) -> None:
    as_given = sample.glance.points[sample.glance.is_in_bulk]  # the fit has spread rounded values
    if axes := _linearly_related(as_given) or _related_by_a_trend(blend):
        *others, last = (sample.labels[axis].title for axis in axes)
        warn(
            f"The values of {last} follow almost exactly from {listed(others)}, so the estimate is "
            "a very thin ridge. If one column is computed from the rest, the ridge's height means "
            "nothing. Leave one of them out."
        )
