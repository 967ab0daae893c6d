"""Telling a table's measurements from its IDs, time stamps, weights and log-likelihoods."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kde_engine.arrays import Floats
from kde_engine.tables.columns.names import Name, word_set

if TYPE_CHECKING:
    import pandas as pd

    from kde_engine.tables.table import Table

_TOP_ROWS = 5000  # that decide a column's role
_MOST_KEYS = 8  # columns at a table's start that may hold its calendar
_FEWEST_IN_ORDER = 11  # fewer rows can be in order by chance

_IDS = word_set(
    "id ids uid uuid pid objid objectid hhid caseid userid identifier rownames unnamed code "
    "zip zipcode postcode fips seqn subject participant chain walker draw iteration iter"
)
_IDS_IF_DISTINCT = word_set("index idx no nr num number key row obs case serial record sample")
_ENDS_IN_ID = re.compile(r".{2,}id(?<!paid)(?<!acid)(?<!lipid)(?<!fluid)(?<!covid)")
_STAMPS = word_set("timestamp datetime date epoch unixtime mjd jd bjd hjd")
_STAMPS_IF_REGULAR = word_set("time t ts step frame")
_CALENDAR = word_set(
    "year yr yyyy yy season quarter month mnth mon mo mm week wk weekday dow day dy dd doy hour hr "
    "hh minute mn second "
    "jahr monat tag stunde annee année mois jour heure año ano mes dia día hora"
)
_LIKELIHOOD = re.compile(
    r"(minus|neg|negative)?(log|ln)(l|lik|like|likelihood|post|posterior|pr|prob|prior)|nll"
)
# Samplers leave out the "log". Elsewhere these words name probabilities.
_LOG_TERMS = word_set("posterior likelihood prior joint coalescent deviance")

# These are a sampler's own only beside its chains, its draws or a log-likelihood.
_OF_RUNS = word_set("chain draw iteration")
_DIAGNOSTICS = re.compile(
    r"lp|deviance|log(wt|z|zerr|vol|density)|(n|num)(steps|leapfrog)|(nom)?stepsize(bar)?|"
    r"(max)?treedepth|is(accept|adapt)|accept(ance)?(rate|stat)?|diverg(ing|ent)|"
    r"(max)?(hamiltonian)?energy(error)?|numericalerror"
)

_WEIGHTS = word_set("w wt wts wgt weight weights")
_OF_SAMPLING = word_set(
    "sampling survey svy importance posterior design replicate raking raked poststrat "
    "ipw iptw analytic frequency freq mc event evt household hh"
)
_SURVEY_WEIGHTS = word_set(
    "pweight fweight aweight iweight sampwt sampwgt perwt hhwt wtfinl asecwt fnlwgt finalwt "
    "pwgtp wgtp wtssall wtmec wtint wtmecyr wtintyr pspwght dweight anweight ipw iptw"
)
_OF_SURVEYS = word_set("income wage earnings household respondent stratum strata psu")
_OF_BODIES = word_set("h ht height length width diameter bmi")
_COUNTS = word_set("count counts freq frequency")

_LONGITUDES = word_set("lon long lng longitude decimallongitude")
_LATITUDES = word_set("lat latitude decimallatitude")
_OF_THE_SKY = word_set("gal galactic ecl ecliptic")


class ColumnRoles(NamedTuple):
    """What a table's columns are for. Columns are given by name."""

    ranked: list[str]  # all of them, with the best to estimate first
    dimension: int  # how many of those to open on
    weights: str | None
    likely: list[str]  # those that are no IDs, time stamps, weights or log-likelihoods


def are_whole(values: Floats) -> bool:
    return bool((values == np.round(values)).all())


def _finite(column: pd.Series) -> Floats:
    values = column.to_numpy(float, na_value=np.nan)
    return values[np.isfinite(values)]


def are_lonlat(names: Sequence[str], longitudes: Floats, latitudes: Floats) -> bool:
    """Tell whether two columns are the longitudes and latitudes of places on the Earth."""
    first, second = map(Name.of, names)
    return bool(
        first.subject in _LONGITUDES
        and second.subject in _LATITUDES
        and not first.has(_OF_THE_SKY)
        # Most, since a stray row can hold anything.
        and np.mean((longitudes >= -180) & (longitudes <= 360)) > 0.9
        and np.mean(np.abs(latitudes) <= 90) > 0.9
    )


def _is_id(name: Name, values: Floats) -> bool:
    if not are_whole(values):
        return False
    if name.subject in _IDS or name.words[:1] == ("id",):
        return True
    is_named = name.subject in _IDS_IF_DISTINCT or bool(_ENDS_IN_ID.fullmatch(name.subject))
    steps = np.diff(values)
    return is_named and len(values) >= _FEWEST_IN_ORDER and bool((steps > 0).all())


def _is_time_stamp(name: Name, values: Floats) -> bool:
    months = values % 100
    are_months = values.min() > 190_000 and values.max() < 210_000 and months.max() <= 12
    if name.subject in _STAMPS or (are_months and months.min() >= 1 and are_whole(values)):
        return True
    if name.subject in ("year", "yr", "yyyy"):
        return bool(values.min() >= 1000 and values.max() <= 2200)
    if len(values) < _FEWEST_IN_ORDER or not name.has(_STAMPS_IF_REGULAR):
        return False
    steps = np.diff(values)
    usual = np.median(steps)
    is_unix_time = values.min() > 5e8
    return bool(is_unix_time or (usual > 0 and np.mean(np.abs(steps / usual - 1) < 0.05) > 0.8))


def _counts_on(values: Floats) -> bool:
    """Tell whether whole numbers count on in even steps, as a generation, a day or a month does.

    Such a column may stay at each value for a while, and may start again.
    """
    changes = np.flatnonzero(np.diff(values))
    if len(values) < _FEWEST_IN_ORDER or len(changes) < 3 or not are_whole(values):
        return False
    steps, stays = np.diff(values)[changes], np.diff(changes)
    is_even = np.median(steps) > 0 and np.mean(steps == np.median(steps)) >= 0.8
    # Sorted measurements rise evenly too, but stay longer at their common values.
    return bool(is_even and np.mean(np.abs(stays / np.median(stays) - 1) < 0.15) >= 0.8)


def _counts_the_rounds(outer: Floats, inner: Floats) -> bool:
    """Tell whether a column goes up by one just where a counter starts again, as a year does."""
    return len(outer) == len(inner) and bool(np.array_equal(np.diff(outer), np.diff(inner) < 0))


def _counters(numbers: dict[str, Floats], names: dict[str, Name]) -> list[str]:
    """Return the columns that say when each row was taken: a calendar's, and those that count."""
    whole = [title for title, values in numbers.items() if are_whole(values)]
    calendar = [title for title in whole if names[title].joined.removeprefix("iso") in _CALENDAR]
    # Beside one other column, even steps are the values of a table of frequencies.
    may_count = sum(names[title].joined not in _COUNTS | _WEIGHTS for title in names) > 1
    counting = [title for title in whole if may_count and _counts_on(numbers[title])]
    outer = [
        title
        for title, inner in combinations(whole[:_MOST_KEYS], 2)
        if inner in counting and _counts_the_rounds(numbers[title], numbers[inner])
    ]
    return counting + outer + (calendar if len(calendar) > 1 else [])


def _is_of_a_sampler(title: str, values: Floats) -> bool:
    """Tell whether a column is a log-likelihood, or one of Stan's diagnostics such as lp__."""
    if Name.of(title).subject in _LOG_TERMS and (values.min() < 0 or values.min() > 100):
        return True
    stem = title.partition("__")[0]  # Cobaya writes each term as chi2__name
    is_chi_square = stem.lower() == "chi2"
    return bool(
        title.endswith("__") or is_chi_square or _LIKELIHOOD.fullmatch(Name.of(stem).joined)
    )


def _are_weights(name: Name, column: pd.Series, context: set[str], is_chain: bool) -> bool:
    """Tell statistical weights from those of bodies. `context` has the other columns' words."""
    if name.subject not in _WEIGHTS and name.joined not in _SURVEY_WEIGHTS:
        return False
    values = _finite(column)
    if not len(values) or values.min() < 0 or np.isin(values, (0, 1)).all():
        return False
    if name.joined in _SURVEY_WEIGHTS or (name.subject != "w" and name.has(_OF_SAMPLING)):
        return True
    if name.joined not in _WEIGHTS | {"sampleweight", "sampleweights"}:
        return False
    shares = values / values.max()
    total, usual = values.max() * shares.sum(), np.median(shares)
    is_normalised = min(abs(total - 1), abs(total / len(values) - 1)) < 0.002
    if is_chain or is_normalised or usual < 1e-5 or shares[shares > 0].min() < 1e-9:
        return True
    if context & _OF_BODIES:
        return False
    is_survey = bool(context & _OF_SURVEYS) and shares.std() > 0.4 * shares.mean()
    return is_survey or name.joined in ("sampleweight", "sampleweights") or "x" in context


def _are_frequencies(name: Name, counts: pd.Series, others: pd.DataFrame) -> bool:
    """Tell whether a column counts how often each row of the other columns occurs."""
    if name.joined not in _COUNTS or not 1 <= others.shape[1] <= 2:
        return False
    values, first = _finite(counts), others.iloc[:, 0]
    is_sorted = first.is_monotonic_increasing or first.is_monotonic_decreasing
    is_tabulated = is_sorted and not others.duplicated().any()
    return bool(is_tabulated and len(values) and values.min() >= 0 and are_whole(values))


def _lonlat_pair(numbers: dict[str, Floats], names: dict[str, Name]) -> list[str]:
    longitudes = [title for title in numbers if names[title].subject in _LONGITUDES]
    latitudes = [title for title in numbers if names[title].subject in _LATITUDES]
    # Of several pairs, such as a trip's two ends, the first longitude has the first latitude.
    for pair in zip(longitudes, latitudes, strict=False):
        if are_lonlat(pair, numbers[pair[0]], numbers[pair[1]]):
            return list(pair)
    return []


def _weights_among(
    frame: pd.DataFrame, titles: list[str], names: dict[str, Name], is_chain: bool
) -> str | None:
    context = {word for name in names.values() for word in name.words}
    for title in titles:
        if _are_weights(names[title], frame[title], context, is_chain):
            return title
    if len(titles) <= 3:
        top = frame.head(_TOP_ROWS)
        for title in titles:
            others = top[[other for other in titles if other != title]]
            if _are_frequencies(names[title], top[title], others):
                return title
    return None


def column_roles(table: Table, titles: Sequence[str]) -> ColumnRoles:
    """Rank these columns of numbers, dates or times by how likely a visitor is to want them."""
    frame, top = table.frame, table.frame.head(_TOP_ROWS)
    names = {title: Name.of(title) for title in frame}
    numbers = {t: _finite(top[t]) for t in titles if top[t].dtype.kind in "biuf"}
    numbers = {title: values for title, values in numbers.items() if len(values)}

    def is_stamp(title: str) -> bool:
        if title in table.times_of_day:  # in order, they only say when each row was logged
            return len(top) >= _FEWEST_IN_ORDER and top[title].is_monotonic_increasing
        if title in numbers:
            return _is_time_stamp(names[title], numbers[title])
        return bool(top[title].dtype.kind == "M")

    ids = [title for title, values in numbers.items() if _is_id(names[title], values)]
    counters = set(_counters(numbers, names)).difference(ids)
    stamps = [title for title in titles if title in counters or is_stamp(title)]
    sampler = [title for title, values in numbers.items() if _is_of_a_sampler(title, values)]
    if sampler or sum(name.joined in _OF_RUNS for name in names.values()) > 1:
        sampler += [title for title in numbers if _DIAGNOSTICS.fullmatch(names[title].joined)]
    others = {*stamps, *ids, *sampler}
    weights = _weights_among(frame, [t for t in numbers if t not in others], names, bool(sampler))

    measured = [title for title in titles if title not in others and title != weights]
    dimension = max(len(measured), 1) if len(measured) <= 3 else 2
    if len(measured) > 3:
        measured.sort(key=lambda title: title in table.times_of_day)
    if pair := _lonlat_pair(numbers, names):
        measured, dimension = [*pair, *measured], 2
    ranked = [*measured, *stamps, *sampler, *filter(None, [weights]), *ids]
    return ColumnRoles(
        list(dict.fromkeys(ranked)), dimension, weights, list(dict.fromkeys(measured))
    )
