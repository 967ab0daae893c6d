"""Warnings that any fit can get from its own rows."""

import numpy as np

from kde_engine.density import KernelSum
from kde_engine.estimators.calibration import Calibration
from kde_engine.exceptions import warn
from kde_engine.sample import Sample
from kde_engine.sample.sequence import rows_per_independent_one

_SLOW = 10  # rows for each independent one, from which a sequence is reported

# Every kernel moves some mass, so only a gap this large between the CDFs is a failure.
_LEAST_GAP = 0.1


def warn_of_sequence(sample: Sample) -> None:
    def check() -> None:
        points = sample.counted[0]
        if (time := rows_per_independent_one(points)) >= _SLOW:
            distinct = 1 + int(np.diff(points, axis=0).any(axis=1).sum())
            size = float(f"{min(distinct, sample.effective_size) / time:.2g}")
            warn(
                f"Each row is close to the one before, as in a track or a slow chain, so these "
                f"{len(points):,} rows have an effective size of about {max(size, 1):,.0f}. The "
                "estimate takes them as independent. It shows where they were, with too much "
                "detail and too small regions for new data. Thin the rows, or collect more."
            )

    sample.cached("sequence", check)


def warn_if_deciles_missed(kernels: KernelSum, sample: Sample) -> None:
    if kernels.kernel.signed:  # which cannot be drawn from
        return
    miss = max(shares.miss for shares in Calibration(kernels, sample).deciles(_LEAST_GAP))
    if miss.severity > 1:
        warn(f"{miss.message} Use narrower kernels, or the stacked estimate.")
