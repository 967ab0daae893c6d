"""Store what a release gives: `python -m tests.released.record FOLDER`, in a checkout of it.

The folder must hold `inputs` and `lessons`. What is stored for a release is never recorded again.
"""

import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import kde_engine
from dashboard.export.snippet import python_snippet

from . import observe

COMMANDS = [
    "estimate table.csv --columns x",
    "estimate table.csv --columns x --weights w --bandwidth sheather_jones --grid 64",
    "estimate table.csv --columns x --estimator mbe --grid 64",
    "estimate table.csv --columns x y --bandwidth 0.9 1.2 --kernel biweight --grid 8",
    "estimate table.csv --columns x large --bandwidth lscv",
    "estimate table.csv --columns x large --no-standardise --bandwidth plugin",
    *(
        f"estimate table.csv --columns x y --estimator {name}"
        for name in ("breiman", "sambe", "filtered", "likelihood", "hybrid", "auto")
    ),
    "estimate european.csv --separator semicolon --decimal , --day-first --header --encoding utf-8",
    "estimate table.csv --columns absent",
    "study higher-order --quick",
    "estimate table.csv --columns large --log large --grid 32",
    "estimate table.csv --columns x y --asinh x --bounds y -9 none --keep x -1 2 --grid 4",
    "estimate table.csv --columns x --periodic x -4 4 --drop site north --grid 32",
    "estimate table.csv --columns w --logit w --bounds w 0 10 --bandwidth-factor 2 --grid 32",
    "estimate table.csv --columns x y --lonlat --group site --regions 0.5 0.95",
    "estimate table.csv --columns x --all-rows",
    "estimate table.csv --columns x y --at table.csv --header-line 1 --missing -9999",
    "estimate table.csv --columns x y --estimator sambe --n-neighbors 12 --shape-strength 0.5",
]
LINKS = [
    "v=1&page=explore&size=500",
    "dimension=1&dataset=galaxies&estimator=fixed&rule=lscv&bandwidth_factor=0.5",
    "v=1&dimension=1&dataset=log-normal&size=200&log_axes=0&estimator=mbe&sensitivity=0.25",
    "v=1&dimension=1&dataset=exponential&size=200&estimator=breiman&kernel=gaussian"
    "&bounds=%5B%5B%220%22,%22%22%5D,%5B%22%22,%22%22%5D,%5B%22%22,%22%22%5D%5D",
    "v=1&dataset=us-cities&estimator=mbe&rule=scott&form=round",
    "v=1&dataset=banana&size=200&seed=3&estimator=filtered&kernel=biweight&n_components=2",
    "v=1&dataset=ring&size=200&estimator=likelihood&learning=mle&steps=1",
    "v=1&dataset=clusters&size=200&estimator=hybrid",
    "v=1&dimension=3&dataset=M1&size=500&n_neighbors=30&shape_strength=0.5&rule=silverman",
    "v=1&dataset=own&estimator=fixed&kernel=gaussian&rule=plugin",
    "v=1&dataset=own&columns=2,0,1&weights=3&estimator=mbe&rule=scott",
    "v=1&dataset=own&dimension=1&columns=1,0,2&group=4&only_group=1&estimator=fixed&rule=scott",
    "v=1&dataset=own&principal=yes&without=3&estimator=fixed&kernel=gaussian&rule=normal",
    "v=2&dimension=1&dataset=log-normal&size=200&asinh_axes=0&estimator=fixed&rule=isj",
    "v=2&dimension=1&dataset=uniform&size=200&logit_axes=0&estimator=fixed&rule=silverman",
    "v=2&dimension=1&dataset=marron-wand-1&size=200&periodic_axes=0&estimator=mbe"
    '&bounds=[["0","6.2832"],["",""],["",""]]',
    "v=2&dataset=own&lonlat=yes&estimator=fixed&kernel=gaussian&rule=plugin",
    'v=2&dataset=own&columns=0,1,2&rules=[[0,"keep","-1",""]]&estimator=fixed&rule=scott',
]
# The stacked estimate's figures improve between releases, so of these only the settings are kept.
SETTINGS_LINKS = [
    "v=2&dataset=banana&size=200&estimator=stacked&bandwidth_factor=0.5&diagnosing=yes",
    "v=2&dataset=own&dimension=1&columns=2,0,1&log_axes=0&estimator=stacked&data_units=yes",
    "v=2&dataset=own&group=4&estimator=stacked&answering=yes&probabilities=0.5,0.9",
    "v=2&page=compare&size=200&compare=estimator%3Dstacked&compare=estimator%3Dmbe",
    "v=2&page=corner&dataset=own",
    "v=2&dimension=3&dataset=M1&size=500&whole_box=yes&slice_axis=1&azimuth=20&colour_by=density",
]
LESSON_LINKS = [
    "v=1&page=lessons&lesson=16",
    "v=1&page=lessons&lesson=16&bandwidth_factor=0.5",
    "v=1&page=lessons&lesson=17&h=1.5",
    "v=2&page=lessons&lesson=19",
    "v=2&page=lessons&lesson=19&step=circular&bandwidth_factor=2",
]


def fitted_estimators(inputs):
    frame = pd.read_csv(inputs / "table.csv")
    points, bounds = frame[["x", "y"]].to_numpy(), [(-9, 9), (None, None)]
    for name in kde_engine.__all__:
        if name.endswith("KDE") and name != "StackedKDE":
            kde = getattr(kde_engine, name)()
            seed = {"random_state": 0} if "random_state" in kde.get_params() else {}
            yield name, kde.set_params(**seed).fit(points)
    bounded = kde_engine.AdaptiveKDE("gaussian", np.array([0.4, 0.6]), bounds=bounds)
    yield "bounded-and-weighted", bounded.fit(points, sample_weight=frame["w"])


def mapped_estimators():
    """Yield a name, a fitted estimator and query points, for every part that a blend can have."""
    rng, stacked, transformed = (
        np.random.default_rng(0),
        kde_engine.StackedKDE,
        kde_engine.TransformedKDE,
    )
    x, noise = rng.uniform(0, 3, 200), rng.normal(size=(200, 4))
    waits, on_bound = rng.exponential(size=200), [[0.0], [1e-6], [0.3], [0.99], [1.0]]
    zeros = np.where(x < 0.9, 0, waits)
    corners = np.random.default_rng(1).normal(size=(300, 2)) / 2
    corners += np.array([[0, 6], [6, 0], [6, 6]] * 100)
    cases = {
        "stacked-edge": (stacked(), waits),
        "stacked-mirrored": (stacked(smoothness=2), -rng.pareto(2, 200)),
        "stacked-tails": (stacked(), np.append(rng.standard_t(2, 200), 1e4)),
        "stacked-peak": (stacked(), rng.laplace(size=400)),
        "stacked-bounded": (stacked(bounds=(0, 1)), rng.beta(0.5, 0.8, 200)),
        "stacked-zeros": (stacked(), zeros),
        "stacked-counts": (stacked(smoothness=0.5), rng.poisson(5, 200)),
        "stacked-periodic": (stacked(bounds=kde_engine.Periodic(0, 3)), noise[:, 0] / 2 % 3),
        "stacked-curved": (
            stacked(bounds=[(0, 3), None]),
            np.column_stack([x, np.cos(2 * x) + noise[:, 0] / 8]),
        ),
        "stacked-clusters": (stacked(), corners),
        "stacked-tied": (stacked(), np.column_stack([zeros, x])),
        "stacked-weighted": (stacked(), np.column_stack([waits, x])),
        "stacked-4d": (stacked(), np.exp(noise / 2)),
        "transformed-log": (transformed(axes=["log", None]), np.column_stack([waits, x])),
        "transformed-logit": (transformed(kde_engine.AdaptiveKDE(), "logit", bounds=(0, 3)), x),
        "transformed-stacked": (transformed(stacked()), zeros),
    }
    for name, (kde, values) in cases.items():
        points = values.reshape(len(values), -1).astype(float)
        kde.fit(points, sample_weight=x if "weighted" in name else None)
        ends = [points.min(axis=0), points.max(axis=0)]
        queries = np.vstack([points[:4] + 0.01, *ends, 0.999 * ends[1], np.mean(ends, axis=0)])
        if kde.bounds is None and name.startswith("stacked"):
            queries = np.vstack([queries, 50 * ends[1] - 49 * ends[0]])
        yield name, kde, on_bound if "bounded" in name else queries.tolist()


def record(folder):
    inputs = folder / "inputs"
    (folder / "pickles").mkdir()
    pickles = {}
    for name, kde in fitted_estimators(inputs):
        pickles[name] = observe.fitted_values(kde)  # first, so that any caches are filled
        (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(kde))
    densities = {}
    for name, kde, queries in mapped_estimators():
        densities[name] = {"queries": queries, "values": observe.densities(kde, queries)}
        (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(kde))
    snippets = [python_snippet(observe.opened_link(query, inputs)) for query in LINKS]
    stored = {
        "signatures": observe.signatures(),
        "flags": observe.flags(),
        "pickles": pickles,
        "densities": densities,
        "commands": {words: observe.command(words, inputs) for words in COMMANDS},
        "links": {query: observe.link_figures(query, inputs) for query in LINKS},
        "settings": {query: observe.link_fields(query, inputs) for query in SETTINGS_LINKS},
        "snippets": {code: observe.snippet_output(code, inputs) for code in snippets},
        "lessons": {link: observe.lesson_facts(link, folder / "lessons") for link in LESSON_LINKS},
    }
    for name, values in stored.items():
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in values.items()]
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
