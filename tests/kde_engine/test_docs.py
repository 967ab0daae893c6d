"""The calls that docs/engine.md shows must be those that the engine takes."""

import inspect
import re
from pathlib import Path

import pytest

from kde_engine import FixedKDE, diagnostics

TEXT = (Path(__file__).parents[2] / "docs" / "engine.md").read_text(encoding="utf-8")
FIRST_CELLS = " ".join(re.findall(r"^\| (.*?) \|", TEXT, re.MULTILINE))


@pytest.mark.parametrize(("name", "shown"), re.findall(r"`(\w+)\((.*?)\)`", FIRST_CELLS))
def test_a_documented_call_has_the_real_arguments_in_their_order(name, shown):
    function = getattr(diagnostics, name, None) or getattr(FixedKDE(), name)
    real = [
        p.name if p.default is p.empty else f"{p.name}={p.default!r}"
        for p in inspect.signature(function).parameters.values()
    ]
    arguments = [argument for argument in shown.split(", ") if argument != "*"]
    assert arguments == real[: len(arguments)]
