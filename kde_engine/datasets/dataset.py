"""`Dataset`: points, and what is known about them."""

from dataclasses import dataclass

from kde_engine.arrays import Floats, Ints
from kde_engine.datasets.truth import Truth


@dataclass(frozen=True, eq=False)
class Dataset:
    """
    Attributes
    ----------
    points : (n, d)
    labels : (n,)
        Each point's component or group, as an index into `label_names`.
    weights : (n,) or None
    truth : Truth or None
        The density that the points were drawn from, where that is known.
    label_names, axis_names : tuple of str
    notes : tuple of str
        Sentences on rows that were left out.
    """

    points: Floats
    labels: Ints
    weights: Floats | None
    truth: Truth | None
    label_names: tuple[str, ...]
    axis_names: tuple[str, ...]
    notes: tuple[str, ...] = ()
