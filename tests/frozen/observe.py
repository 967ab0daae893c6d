"""What is observed of each case. `python -m tests.frozen.observe` stores it in results.json.

Store it again only when a result is meant to change, and read the difference.
"""

import json
from pathlib import Path
from urllib.parse import parse_qsl

from dashboard.analysis import comparison
from dashboard.analysis.display import FitDisplay
from dashboard.analysis.fit import analyse
from dashboard.analysis.spec import FitSpec
from dashboard.export.metrics import metric_rows
from dashboard.export.snippet import python_snippet
from dashboard.export.statement import methods_statement
from dashboard.pages.explore.layout import areas_for
from dashboard.state.compare_settings import PRESETS, CompareSettings
from dashboard.state.link_writing import write_link
from dashboard.state.settings import Settings

from ..released import observe as released
from .cases import COMMANDS, INPUTS, LINKS, PRESET_DATA

RESULTS = Path(__file__).with_name("results.json")


def opened(query):
    return released.opened_settings(query, INPUTS)


def _on_explore(settings):
    method = settings.method()
    display = FitDisplay(analyse(settings.spec()), settings.display_options())
    return {
        "figures": metric_rows(display.analysis),
        "notes": display.analysis.notes(),
        "statement": methods_statement(display).rpartition(" Computed with")[0],
        "snippet": python_snippet(display.analysis).splitlines(),
        "cards": areas_for(method, settings.dimension, False),
        "colourings": settings.colourings,
        "details": f"{method.title}: {method.details()}",
    }


def preset(name, query):
    settings, _ = opened(query)
    method = PRESETS[name]
    scores = comparison.scores(analyse(FitSpec(settings.source(), method)))
    found = {"scores": [scores.error, scores.log_likelihood, scores.unreached]}
    if name != "Auto":  # Explore does not offer it
        settings.use(method)
        found |= _on_explore(settings)
    return found


def link(query):
    settings, compared = opened(query)
    return _on_explore(settings) | {"link": sorted(parse_qsl(write_link(settings, compared)))}


def compare_link(name):
    return write_link(
        Settings(page="compare"), CompareSettings(methods=(PRESETS[name], PRESETS["Auto"]))
    )


def command(words):
    found = released.command(f"estimate table.csv {words}", INPUTS)
    notes = found["notes"] if found["status"] != 2 else []  # argparse's usage lists every flag
    return {"status": found["status"], "output": found["output"].splitlines(), "notes": notes}


if __name__ == "__main__":
    results = {
        "presets": {name: {data: preset(name, data) for data in PRESET_DATA} for name in PRESETS},
        "links": {query: link(query) for query in LINKS},
        "compare links": {name: compare_link(name) for name in PRESETS},
        "commands": {words: command(words) for words in COMMANDS},
    }
    RESULTS.write_text(json.dumps(results, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
