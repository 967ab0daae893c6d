"""Giving each column a name of its own."""

from collections.abc import Sequence


def column_names(header: Sequence[str], notes: list[str]) -> list[str]:
    """Number the columns without a name, and those whose name another has."""
    wanted = [" ".join(name.split()) for name in header]
    names: dict[str, None] = {}
    for number, given in enumerate(wanted, start=1):
        base = name = given or f"column {number}"
        copy = 1
        while name in names or (name != given and name in wanted):
            copy += 1
            name = f"{base} ({copy})"
        names[name] = None
        if given and name != given:
            notes.append(f"Another column named {given!r} is now {name!r}.")
    return list(names)
