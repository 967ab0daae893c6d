"""The papers' experiments, computed anew. Each returns its tables by name, the main one first.

`quick` uses reduced data. `n_jobs` is joblib's, and `joblib.parallel_config` can name another
backend; the results are the same. Each table's `attrs["notes"]` tells what was left out or reduced.
"""

from collections.abc import Sequence

import pandas as pd

from kde_engine.studies import baakman, entropies, marchette, orders
from kde_engine.studies.plan import Tables

__all__ = ["entropy", "filtered", "higher_order", "shape_adaptive"]


def shape_adaptive(
    mode: str = "both",
    datasets: Sequence[str] | None = None,
    *,
    quick: bool = False,
    n_jobs: int | None = None,
) -> Tables:
    """Tables 3 to 7 of Baakman (2017): "errors" and "anisotropy".

    `mode` is "published", which repeats the original's two slips, "corrected" or "both".
    `datasets` names some of the eleven sets.
    """
    return baakman.plan(mode, datasets, quick).carry_out(n_jobs)


def entropy(
    data: str | pd.DataFrame = "landsat",
    class_column: str = "class",
    split_column: str | None = None,
    *,
    quick: bool = False,
    n_jobs: int | None = None,
) -> Tables:
    """The test entropies of van der Walt and Barnard (2017): "entropies" and "methods".

    `data` is "landsat", "letter" or a table, whose other columns of numbers are the features.
    The split column says train or test. By default it is the one named "split" and, without that,
    a random quarter of each class is the test set.
    """
    return entropies.plan(data, class_column, split_column, quick).carry_out(n_jobs)


def filtered(*, quick: bool = False, n_jobs: int | None = None) -> Tables:
    """Filtered against fixed estimates of Marchette's examples: "errors" and "samples"."""
    return marchette.plan(quick).carry_out(n_jobs)


def higher_order(*, quick: bool = False, n_jobs: int | None = None) -> Tables:
    """Osemwenkhae's bivariate normal, and error against n: "bivariate", "slopes" and "rates"."""
    return orders.plan(quick).carry_out(n_jobs)
