"""`ScorableRows`: a table's rows on the axes of a fit, to be scored against it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.data.loading import Data, load_whole
from dashboard.data.selection import numbers_in, reasons_to_leave_out
from dashboard.data.upload import Upload
from dashboard.measures import Measure
from kde_engine import DataError
from kde_engine.internal import Floats, Ints, Mask, listed

_LARGEST = 1e100  # no density reaches beyond this, and the engine refuses far larger values


@dataclass(frozen=True, eq=False)
class ScorableRows:
    """The first three arrays have an entry for each row that can be scored."""

    numbers: Ints  # its position in the table
    places: Floats  # infinite where the axes do not reach
    own_rows: Ints  # its row in the fit, or -1
    reasons: Sequence[tuple[str, Mask]]  # why the others cannot, with a mask over the table
    upload: Upload | None  # None for built-in data


def _places(data: Data, points: Floats) -> Floats:
    points = points.copy()
    if data.clipped_to is not None:
        for axis, low, high in data.scale.logit_axes:
            on_bounds = np.isin(points[:, axis], (low, high))
            points[on_bounds, axis] = points[on_bounds, axis].clip(*data.clipped_to[axis])
    places = data.scale.forward(points)
    return np.where(np.abs(places) < _LARGEST, places, np.inf)


def rows_of_fit(data: Data) -> ScorableRows:
    """Return the rows of the data themselves, also those that a subsample left out."""
    whole, choice = load_whole(data.key), data.key.choice
    places, own_rows = whole.sample.points, np.full(whole.sample.n, -1)
    own_rows[data.rows_of_whole] = np.arange(data.sample.n)
    if choice is None:
        return ScorableRows(np.arange(len(places)), places, own_rows, (), None)
    chosen = choice.selection()
    numbers, reasons = chosen.rows, list(chosen.reasons)
    if data.key.only_group is not None:
        is_member = whole.dataset.labels == data.key.only_group
        others = np.zeros(len(choice.upload.table.frame), dtype=bool)
        others[numbers[~is_member]] = True
        reasons.append(("the row is in another group", others))
        numbers, places, own_rows = numbers[is_member], places[is_member], own_rows[is_member]
    return ScorableRows(numbers, places, own_rows, reasons, choice.upload)


def matching_columns(data: Data, other: Upload) -> dict[str, Measure]:
    """Find the fit's columns in another table, by name or else ignoring case."""
    wanted = dict.fromkeys(data.dataset.axis_names, Measure())
    if choice := data.key.choice:
        wanted = {choice.upload.names[p]: choice.upload.measures[p] for p in choice.inputs}
    found = {}
    for name, measure in wanted.items():
        alike = [own for own in other.names if own.casefold() == name.casefold()]
        if name not in alike and len(alike) != 1:
            raise DataError(
                f"{other.name} has no column {name!r}, and columns are matched by name. It has "
                f"{listed(list(map(repr, other.names)))}."
            )
        place = other.names.index(name if name in alike else alike[0])
        _check_measure(other, place, measure)
        found[other.names[place]] = measure
    return found


def _check_measure(other: Upload, place: int, measure: Measure) -> None:
    own, column = other.measures[place], other.table.frame.iloc[:, place]
    subject = f"In {other.name}, {other.names[place]!r}"
    if column.count() and (place not in other.usable or own.kind != measure.kind):
        held = own.kind if place in other.usable else "text"
        raise DataError(f"{subject} holds {held}, and the fit is of {measure.kind}.")
    if own.kind == "numbers" and own.unit and measure.unit and own.unit != measure.unit:
        raise DataError(
            f"{subject} is in {own.unit}, and the fit is in {measure.unit}. Convert it."
        )


def rows_of_other(data: Data, other: Upload) -> ScorableRows:
    """Return the rows of a second table. The first one's filter does not apply to it."""
    matched = matching_columns(data, other).items()
    columns = {name: numbers_in(other.table, name, measure) for name, measure in matched}
    usable, reasons = reasons_to_leave_out(columns, np.ones(len(other.table.frame), dtype=bool))
    points, choice = np.column_stack(list(columns.values())), data.key.choice
    if data.scale.lonlat and not (choice and choice.principal):
        is_off = usable & ((np.abs(points[:, 1]) > 90) | (np.abs(points[:, 0] - 90) > 270))
        usable, reasons = usable & ~is_off, [*reasons, ("the place is not on the globe", is_off)]
    if not usable.any():
        raise DataError(f"No row of {other.name} can be scored: {reasons[0][0]}.")
    points = choice.selection().project(points[usable]) if choice else points[usable]
    return ScorableRows(
        np.flatnonzero(usable), _places(data, points), np.full(len(points), -1), reasons, other
    )
