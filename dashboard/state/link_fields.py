"""The fields of a link, in the order in which they are set: some reset those after them.

This is a stored format. A field that is absent has its default, so a change to a name, a meaning or
a default needs a new `VERSION`, and a migration in `Link.parse`. The parameters of `Settings` check
the words and ranges that a codec here does not.
"""

from dashboard.analysis.display_options import (
    BOX_LAYERS,
    DIAGNOSTIC_LAYERS,
    LINE_LAYERS,
    SCATTER_LAYERS,
    Probe,
)
from dashboard.probabilities import MOST_PROBABILITIES
from dashboard.state.corner_columns import CORNER
from dashboard.state.filter_links import RULES
from dashboard.state.marks import MARK
from dashboard.state.settings import KIND_SETTINGS, OPTIONS
from dashboard.text_values import (
    Codec,
    optional,
    real,
    record,
    series,
    switch,
    text_pairs,
    whole,
    word,
)
from kde_engine.internal import SEPARATORS

VERSION = 2
OWN_PAGES = "lessons", "studies"  # which have fields of their own in place of the settings
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "shift_jis": "Shift JIS",
    "gb18030": "GB 18030",
}


def _read_probe(text: str) -> Probe:
    place, _, row = text.partition("@")
    return Probe(series(real(), most=3).read(place), optional(whole()).read(row or "auto"))


def _write_probe(probe: Probe) -> str:
    place = series(real()).write(probe.place)
    return place if probe.row is None else f"{place}@{probe.row}"


DATA = {
    "dimension": whole(),
    "dataset": word(),
    "size": whole(2),
    "seed": whole(),
    "points": series(real(-1000, 1000), most=40),
}
TABLE = {
    "columns": series(whole(), most=3),
    "principal": switch(),
    "without": series(whole(), most=2000),
    "weights": whole(),
    "group": whole(),
    "only_group": whole(),
    "rules": RULES,
    "dismissed": series(MARK, frozenset),
    "corner": CORNER,
}
AXES = {
    **dict.fromkeys(KIND_SETTINGS.values(), series(whole(0, 2), frozenset)),
    "standardise": switch(),
    "bounds": text_pairs(3),
    "lonlat": switch(),
}
# Version 1's options keep their order, so that a link's text stays the same. Newer ones follow.
_FIRST_OPTIONS = (
    *("kernel", "rule", "filters", "bandwidth_factor", "form", "stretches", "correlations"),
    *("sensitivity", "n_neighbors", "adaptive_k", "shape_strength", "auto_strength"),
    *("n_components", "mixture", "split", "learning", "steps"),
)
METHOD = {
    "estimator": word(),
    **{name: OPTIONS[name].codec for name in (*_FIRST_OPTIONS, *OPTIONS)},
    "full_run": switch(),
}
DISPLAY = {
    "layers": series(
        word({*LINE_LAYERS, *SCATTER_LAYERS, *DIAGNOSTIC_LAYERS, *BOX_LAYERS}), frozenset
    ),
    "diagnosing": switch(),
    "draw_seed": whole(),
    "colour_by": word(),
    "percentile": whole(),
    "kernel_choice": word(),
    "kernel_count": whole(),
    "slice_axis": whole(),
    "azimuth": real(),
    "elevation": real(),
    "data_units": switch(),
    "polar": switch(),
    "whole_box": switch(),
    "answering": switch(),
    "probabilities": series(real(1e-12, 1 - 1e-12), most=MOST_PROBABILITIES),
}
# A link to a visitor's table leaves these out, since they would give away its values.
PLACES = {"slice_position": real(), "probe": Codec(_read_probe, _write_probe)}
READING = {
    "sheet": whole(),
    "header": switch(),
    "separator": word(SEPARATORS),
    "decimal": word((".", ",")),
    "day_first": switch(),
    "encoding": word(ENCODINGS),
    "header_line": whole(1),
    "row_names": switch(),
    "pad_rows": switch(),
    "mask_sentinels": switch(),
    "first_line": whole(1),
    "last_line": whole(1),
    "durations": switch(),
}
COMPARE = {"pair": record(whole(), whole()), "repeats": whole()}
SETTINGS_FIELDS = {"page": word()} | DATA | TABLE | AXES | METHOD | DISPLAY | PLACES
# A lesson's buttons may have any other name as their own, also one that is a field by now.
FIELDS_OF_VERSION_1 = frozenset(
    {
        *(
            "page",
            "dimension",
            "dataset",
            "size",
            "seed",
            "points",
            "columns",
            "principal",
            "without",
        ),
        *("weights", "group", "only_group", "log_axes", "standardise", "bounds", "estimator"),
        *_FIRST_OPTIONS,
        *(
            "full_run",
            "layers",
            "diagnosing",
            "draw_seed",
            "colour_by",
            "percentile",
            "kernel_choice",
        ),
        *("kernel_count", "slice_axis", "azimuth", "elevation", "slice_position", "probe"),
    }
)
