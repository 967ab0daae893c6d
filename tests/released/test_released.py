"""What worked with a release must keep working. Each folder here holds one release's results."""

import io
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from . import observe

# A later release may warn where an earlier one was silent.
pytestmark = pytest.mark.filterwarnings("ignore::kde_engine.KDEWarning")

# Optimisers place a minimum only to about the root of the rounding error.
TOLERANCE = 1e-5


def stored(kind):
    """Parametrise a test with each release's folder, and each key and value stored in it."""
    cases = [
        pytest.param(file.parent, key, value, id=f"{file.parent.name}-{number}")
        for file in sorted(Path(__file__).parent.glob(f"*/{kind}.json"))
        for number, (key, value) in enumerate(json.loads(file.read_text()).items())
    ]
    assert cases
    return pytest.mark.parametrize(("release", "key", "expected"), cases)


def assert_same_numbers(found, expected):
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, rtol=TOLERANCE, atol=1e-12, err_msg=name)


@pytest.mark.parametrize("file", sorted(Path(__file__).parent.glob("*/signatures.json")))
def test_every_call_that_worked_still_binds_alike(file):
    current = observe.signatures()
    for name, released in json.loads(file.read_text()).items():
        assert name in current
        if released is None:
            continue
        positional = [p for p in released if p[1] != "KEYWORD_ONLY"]
        assert current[name][: len(positional)] == positional, name
        assert all(parameter in current[name] for parameter in released), name
        assert all(p[2] is not None for p in current[name] if p not in released), name


@pytest.mark.parametrize("file", sorted(Path(__file__).parent.glob("*/flags.json")))
def test_every_flag_takes_what_it_took(file):
    current, released = observe.flags(), json.loads(file.read_text())
    for flag, stored_flag in released.items():
        assert current[flag]["takes"] == stored_flag["takes"], flag
        assert set(stored_flag["choices"]) <= set(current[flag]["choices"]), flag
    assert not any(current[flag]["takes"][2] for flag in current.keys() - released.keys())


@stored("densities")
def test_a_pickled_estimator_gives_the_same_densities(release, key, expected):
    kde = pickle.loads((release / "pickles" / f"{key}.pickle").read_bytes())
    for opened in kde, pickle.loads(pickle.dumps(kde)):
        assert_same_numbers(observe.densities(opened, expected["queries"]), expected["values"])


@stored("pickles")
def test_a_pickled_estimator_gives_its_results_and_can_be_refitted(release, key, expected):
    kde = pickle.loads((release / "pickles" / f"{key}.pickle").read_bytes())
    assert_same_numbers(observe.fitted_values(kde), expected)
    assert_same_numbers(observe.fitted_values(pickle.loads(pickle.dumps(kde))), expected)
    table = pd.read_csv(release / "inputs" / "table.csv")
    weights = table["w"] if "weighted" in key else None
    refitted = clone(kde).fit(table[["x", "y"]].to_numpy(), sample_weight=weights)
    assert_same_numbers(observe.fitted_values(refitted), expected)


@stored("commands")
def test_a_command_prints_the_same(release, key, expected):
    found = observe.command(key, release / "inputs")
    assert found["status"] == expected["status"]
    assert set(expected["notes"]) <= set(found["notes"])
    if not expected["output"]:
        assert not found["output"]
        return
    tables = (pd.read_csv(io.StringIO(result["output"])) for result in (found, expected))
    pd.testing.assert_frame_equal(*tables, rtol=TOLERANCE, atol=1e-12)


@stored("links")
def test_a_link_shows_the_same_figures(release, key, expected):
    assert_same_numbers(observe.link_figures(key, release / "inputs"), expected)


@stored("settings")
def test_a_link_opens_the_same_settings(release, key, expected):
    assert observe.link_fields(key, release / "inputs") == expected


@stored("snippets")
def test_an_exported_snippet_prints_the_same(release, key, expected):
    assert_same_numbers(observe.snippet_output(key, release / "inputs"), expected)


@stored("lessons")
def test_a_teachers_lesson_shows_the_same(release, key, expected):
    assert observe.lesson_facts(key, release / "lessons") == expected
