"""Columns of codes whose labels the file declares."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kde_engine.tables.raw import RawTable
from kde_engine.tables.values.labels import in_order

_MOST_UNLABELLED = 1000  # distinct values, beyond which a column makes no groups


def _label(code: Any, labels: Mapping[Any, Any]) -> str:
    return str(labels.get(code, "")).strip() or (code if isinstance(code, str) else f"{code:.15g}")


def with_value_labels(raw: RawTable, declared: Mapping[int, Mapping[Any, Any]]) -> RawTable:
    """Replace the codes by their labels in each column where all have one.

    A column with labels for some values only, such as the ends of a scale, keeps its numbers.
    """
    frame, found = raw.frame.copy(deep=False), {}
    for place, labels in declared.items():
        codes = frame[place].dropna().unique()
        unlabelled = sum(code not in labels for code in codes)
        if unlabelled == len(codes) or unlabelled > _MOST_UNLABELLED:
            continue
        texts = frame[place].map({code: _label(code, labels) for code in codes})
        found[place] = in_order(texts, frame[place])
        if not unlabelled or frame[place].dtype.kind not in "iuf":
            frame[place] = found[place]
    return replace(raw, frame=frame, labels=found).declared()
