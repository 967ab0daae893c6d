"""Keeping the labels behind a column of numbers, such as the spelling of 012."""

import re
from collections.abc import Collection

import pandas as pd

_MOST_LABELS = 50  # in a sample of a column
_PADDED = r"[-+]?0[0-9].*"
_ZERO_FRACTION = r"[.,]0*$"  # 1.0 is how many programs write the label 1


def may_be_labels(distinct: Collection[str], count: int) -> bool:
    """Tell whether `count` sampled cells with these distinct texts may name groups."""
    is_few = len(distinct) <= _MOST_LABELS and len(distinct) < count
    return is_few or any(re.fullmatch(_PADDED, cell) for cell in distinct)


def spelling_matters(texts: pd.Series, numbers: pd.Series) -> bool:
    """Tell whether some of these distinct texts are padded with zeros, or are the same number."""
    spellings = texts[numbers.notna()].str.replace(_ZERO_FRACTION, "", regex=True)
    is_padded = spellings.str.fullmatch(_PADDED).any()
    return bool(is_padded or spellings.nunique() > numbers.nunique())


def spellings_of(text: pd.Series, numbers: pd.Series) -> pd.Series | None:
    """Return each row's spelling as a category, or None where the numbers say it all."""
    head = text.head(1000).dropna()
    if not may_be_labels(set(head), len(head)):
        return None
    firsts = text.dropna().drop_duplicates()
    if not spelling_matters(firsts, numbers[firsts.index]):
        return None
    return in_order(text.str.replace(_ZERO_FRACTION, "", regex=True), numbers)


def in_order(labels: pd.Series, numbers: pd.Series) -> pd.Series:
    """Make categories of the labels, in the order of their numbers."""
    pairs = pd.DataFrame({"number": numbers, "label": labels}).dropna().drop_duplicates("label")
    order = pairs.sort_values(["number", "label"])["label"].tolist()
    return labels.where(numbers.notna()).astype(object).astype(pd.CategoricalDtype(order))
