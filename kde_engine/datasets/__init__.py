"""Data to try estimators on: draws from known densities, and bundled real data."""

from kde_engine.arrays import Seed, random_source
from kde_engine.datasets.bundled import BUNDLED, Bundled
from kde_engine.datasets.dataset import Dataset
from kde_engine.datasets.pseudo_experiments import PSEUDO_EXPERIMENTS
from kde_engine.datasets.scale import Scale
from kde_engine.datasets.synthetic import SYNTHETIC, Synthetic
from kde_engine.datasets.truth import Truth
from kde_engine.validation import one_of, whole_number

__all__ = ["Dataset", "Scale", "Truth", "load", "names"]

_SOURCES: dict[str, Synthetic | Bundled] = {
    **SYNTHETIC,
    **BUNDLED,
    PSEUDO_EXPERIMENTS.file: PSEUDO_EXPERIMENTS,
}


def names() -> list[str]:
    """What `load` accepts."""
    return list(_SOURCES)


def find_source(name: str) -> Synthetic | Bundled:
    base, _, columns = name.partition(":") if isinstance(name, str) else (name, "", "")
    source = one_of(_SOURCES, base, "data set")
    if not columns:
        return source
    if isinstance(source, Synthetic):
        raise ValueError(f"Only real data sets have columns to choose; ask for {base!r} alone.")
    return source.with_columns(columns.split(","))


def load(name: str, n: int | None = None, random_state: Seed = 0) -> Dataset:
    """A data set by name, at its usual size or with `n` points.

    For real data, `n` takes a random subset, and columns can be chosen after a colon.

    >>> load("S4").points.shape
    (60000, 3)
    >>> load("old-faithful:waiting").axis_names
    ('Waiting time (min)',)
    """
    size = None if n is None else whole_number(n, "n", 1)
    return find_source(name).load(size, random_source(random_state))
