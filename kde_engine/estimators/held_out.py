"""The density at a row, from an estimate that saw neither that row nor its copies."""

import numpy as np

from kde_engine.arrays import Floats, Ints, random_source
from kde_engine.density import KernelSum
from kde_engine.estimators.base import (
    BaseKDE,
    clone_for_fold,
    fitted_kernels,
    leave_one_out_is_fair,
)
from kde_engine.exceptions import DataError, collect_warnings
from kde_engine.sample import Sample
from kde_engine.validation import as_rows


def fold_numbers(n: int, folds: int, seed: int = 0) -> Ints:
    """Assign each of n rows to a fold, at random."""
    return random_source(seed).permutation(n) % folds


def smooth_part(kernels: KernelSum, sample: Sample) -> KernelSum:
    """Return the kernels of the rows outside point masses, at their weight in the whole."""
    smooth = sample.ties.smooth
    return kernels if smooth.all() else kernels.without_point_masses(smooth)


def held_out_values(
    fitted: BaseKDE, sample: Sample, folds: int, log: bool = False, rows: Ints | None = None
) -> Floats:
    """Return the density or its log at each row, from an estimate that never saw that row.

    Adaptive kernels were sized and turned by their neighbours, so leaving out a point's own kernel
    still overrates them. They are refitted on folds, with the same settings. The kernels of point
    masses are left out, as they are no part of a density.
    """
    rows, ties = as_rows(rows, sample.n), sample.ties
    places = fitted_kernels(fitted).scored_places(sample)
    if fitted_kernels(fitted).own_folds:
        return smooth_part(fitted_kernels(fitted), sample).left_out(
            rows, ties.observations, places, log
        )
    if leave_one_out_is_fair(fitted):
        part = smooth_part(fitted_kernels(fitted), sample)
        values = part.left_out(rows, ties.observations, places, log)
        share = 1 - sample.weights[~ties.smooth].sum()
        return values + np.log(share) if log else values * share
    observations = np.arange(sample.n) if ties.observations is None else ties.observations
    numbers = fold_numbers(int(observations.max()) + 1, folds)[observations]
    values = np.empty(len(rows))
    for fold in np.unique(numbers):
        held = numbers == fold
        try:
            rest = sample.subset(("fold", int(fold), folds), ~held)
            with collect_warnings():  # the full fit has already warned
                kernels = fitted_kernels(clone_for_fold(fitted, rest).fit(rest))
        except DataError as error:
            raise DataError(f"With a fold left out, too little is left to score. {error}") from None
        if not ties.smooth.all():
            kernels = kernels.without_point_masses(ties.smooth[~held])
        values[held[rows]] = (kernels.logpdf if log else kernels.pdf)(places[rows[held[rows]]])
    return values
