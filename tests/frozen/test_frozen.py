"""Each preset's figures, methods statement, snippet, link and command output stay as stored."""

import json
import re

import pytest

from dashboard.state.compare_settings import PRESETS

from . import observe
from .cases import COMMANDS, LINKS, PRESET_DATA

STORED = json.loads(observe.RESULTS.read_text(encoding="utf-8"))

# A float's last digits differ between processors, and a grid's far values are 0.0 or 1e-18.
_FLOAT = re.compile(r"-?\d+\.\d+(?:e[-+]\d+)?|-?\de-\d+")


def assert_same(found, stored):
    texts = [json.dumps(value, indent=1, ensure_ascii=False) for value in (found, stored)]
    assert _FLOAT.sub("#", texts[0]) == _FLOAT.sub("#", texts[1])
    numbers = [[float(number) for number in _FLOAT.findall(text)] for text in texts]
    assert numbers[0] == pytest.approx(numbers[1], rel=1e-5, abs=1e-14)


@pytest.mark.parametrize("data", PRESET_DATA)
@pytest.mark.parametrize("name", STORED["presets"])
def test_a_preset_gives_the_stored_results(name, data):
    assert_same(observe.preset(name, data), STORED["presets"][name][data])


@pytest.mark.parametrize("query", LINKS)
def test_a_link_gives_the_stored_results(query):
    assert_same(observe.link(query), STORED["links"][query])


@pytest.mark.parametrize("name", STORED["compare links"])
def test_a_presets_link_opens_that_preset(name):
    for query in STORED["compare links"][name], observe.compare_link(name):
        assert observe.opened(query)[1].methods == (PRESETS[name], PRESETS["Auto"])


@pytest.mark.parametrize("words", COMMANDS)
def test_a_command_prints_the_stored_output(words):
    assert_same(observe.command(words), STORED["commands"][words])
