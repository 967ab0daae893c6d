"""Making a frame of JSON's lists."""

from typing import Any

import pandas as pd

from kde_engine.tables import limits


def _collect_paths(record: dict[str, Any], prefix: str, paths: set[str]) -> None:
    for key, value in record.items():
        if isinstance(value, dict):
            _collect_paths(value, f"{prefix}{key}.", paths)
        else:
            paths.add(prefix + key)


def frame_of_records(records: list[dict[str, Any]]) -> pd.DataFrame:
    """Give each nested key a column, named by its path."""
    paths: set[str] = set()
    for record in records:
        _collect_paths(record, "", paths)
    limits.check_shape(len(records), len(paths))
    return pd.json_normalize(records)


def frame_of_list(items: list[Any]) -> pd.DataFrame:
    """Read records, rows without names, or one column's values."""
    if all(isinstance(item, dict) for item in items):
        return frame_of_records(items)
    rows = [item if isinstance(item, list) else [item] for item in items]
    limits.check_shape(len(rows), max(map(len, rows)))
    return pd.DataFrame(rows, dtype=object).rename(columns=lambda _: "")


def frame_of_columns(columns: dict[str, list[Any]], notes: list[str]) -> pd.DataFrame:
    lengths = set(map(len, columns.values()))
    limits.check_shape(max(lengths), len(columns))
    if len(lengths) > 1:
        notes.append("The lists differ in length, so the shorter ones end in missing values.")
    return pd.DataFrame({name: pd.Series(cells, dtype=object) for name, cells in columns.items()})
