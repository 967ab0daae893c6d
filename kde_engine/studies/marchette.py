"""The examples of Marchette and others (1996), repeated over many samples."""

from functools import partial
from typing import Any

import pandas as pd

from kde_engine import datasets
from kde_engine.diagnostics import integrated_squared_error
from kde_engine.estimators.base import BaseKDE
from kde_engine.estimators.filtered import FilteredKDE
from kde_engine.estimators.fixed import FixedKDE
from kde_engine.exceptions import collect_warnings
from kde_engine.studies.plan import Plan, Tables

EXAMPLES = ("two-scale", 200), ("log-normal", 100), ("log-normal", 1000)
RIVAL = "Fixed, Sheather-Jones"
_SEEDS, _QUICK_SEEDS = 200, 20
_SEEDS_PER_RUN = 10

# Weights, means and variances.
_GIVEN = {
    "two-scale": ("Filtered, true mixture", ([0.5, 0.5], [0, 3], [1, 1 / 16])),
    "log-normal": ("Filtered, crude mixture", ([0.8, 0.2], [0.5, 3], [0.4, 5])),
}


def estimators(name: str) -> dict[str, BaseKDE]:
    title, mixture = _GIVEN[name]
    return {
        "Fixed, normal rule": FixedKDE(bandwidth="normal"),
        RIVAL: FixedKDE(bandwidth="sheather_jones"),
        "Filtered, fitted mixture": FilteredKDE(2, random_state=0),
        title: FilteredKDE(mixture=mixture),
    }


def run_seeds(seeds: range) -> list[dict[str, Any]]:
    rows = []
    for name, n in EXAMPLES:
        for seed in seeds:
            data = datasets.load(name, n, seed)
            assert data.truth
            for title, estimator in estimators(name).items():
                with collect_warnings():
                    error = integrated_squared_error(estimator.fit(data.points), data.truth)
                rows.append(
                    {"dataset": name, "n": n, "estimator": title, "seed": seed, "ise": error}
                )
    return rows


def _tabulate(results: list[list[dict[str, Any]]]) -> Tables:
    runs = pd.DataFrame([row for rows in results for row in rows])
    rivals = (
        runs["ise"]
        .where(runs["estimator"] == RIVAL)
        .groupby([runs[c] for c in ("dataset", "n", "seed")])
    )
    wins = (runs["ise"] < rivals.transform("max")).astype(float).mask(runs["estimator"] == RIVAL)
    summary = (
        runs.assign(wins=wins)
        .groupby(["dataset", "n", "estimator"], sort=False)
        .agg(
            samples=("ise", "size"),
            mean_ise=("ise", "mean"),
            standard_error=("ise", "sem"),
            median_ise=("ise", "median"),
            share_beating_sheather_jones=("wins", "mean"),
        )
    )
    return {"errors": summary.reset_index(), "samples": runs}


def plan(quick: bool) -> Plan:
    starts = range(0, _QUICK_SEEDS if quick else _SEEDS, _SEEDS_PER_RUN)
    return Plan([partial(run_seeds, range(s, s + _SEEDS_PER_RUN)) for s in starts], _tabulate)
