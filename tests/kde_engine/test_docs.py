"""The public docstrings, and the pages that follow from them, must agree with the code."""

import ast
import builtins
import doctest
import inspect
import pydoc
import re
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

from docs.generate_api import MODULES, PAGE, parameters_of, public_objects, references_in, render
from kde_engine import datasets
from kde_engine.bandwidth import RULES
from kde_engine.estimators.likelihood_steps import METHODS
from kde_engine.kernels import KERNELS
from kde_engine.studies import baakman, entropies
from kde_engine.tables import SEPARATORS

from .every import ALL_ESTIMATORS

ROOT = Path(__file__).parents[2]
PUBLIC = {name: value for module in MODULES for name, value in public_objects(module)}
BIBLIOGRAPHY = " ".join((ROOT / "docs" / "references.md").read_text(encoding="utf-8").split())

# A summary starts beside the quotes, and needs neither a longer text nor a See Also section.
UNWANTED_CHECKS = {"GL01", "ES01", "SA01"}
FROM_PAPERS = [
    *(estimator.__name__ for estimator in ALL_ESTIMATORS),
    *(name for name in PUBLIC if name.startswith("studies.")),
    "select_bandwidth",
    "diagnostics.bayesian_blocks",
    "diagnostics.cross_validation_score",
    "diagnostics.probability_levels",
    "diagnostics.sizer_map",
]
CHOICES = {
    "kernel": KERNELS,
    "bandwidth": RULES,
    "rule": RULES,
    "method": METHODS,
    "separator": SEPARATORS,
    "name": datasets.names(),
    "mode": [*baakman.MODES, "both"],
    "datasets": baakman.SETS,
    "data": entropies.BUNDLED,
}


def parsed(name):
    return NumpyDocString(inspect.getdoc(PUBLIC[name]))


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_is_complete_numpydoc(name):
    value = PUBLIC[name]
    defined = value.fget if isinstance(value, property) else value
    errors = validate(f"{defined.__module__}.{defined.__qualname__}")["errors"]
    assert [error for error in errors if error[0] not in UNWANTED_CHECKS] == []
    assert parsed(name)["Returns"] or inspect.isclass(value)
    assert references_in(parsed(name)) or name not in FROM_PAPERS


@pytest.mark.parametrize("name", PUBLIC)
def test_an_example_imports_all_that_it_uses(name):
    """Doctests see their module's names, which a reader who pastes them does not."""
    examples = doctest.DocTestParser().get_examples(inspect.getdoc(PUBLIC[name]))
    assert any(example.want for example in examples)
    used, defined = set(), set(dir(builtins))
    for node in ast.walk(ast.parse("".join(example.source for example in examples))):
        match node:
            case ast.Name(id=word, ctx=ast.Load()):
                used.add(word)
            case ast.Name(id=word) | ast.arg(arg=word) | ast.ExceptHandler(name=word):
                defined.add(word)
            case ast.alias():
                defined.add(node.asname or node.name)
    assert used <= defined


@pytest.mark.parametrize("name", [name for name in PUBLIC if parameters_of(PUBLIC[name])])
def test_the_documented_defaults_are_the_real_ones(name):
    documented = {p.name: p.type.partition("default=")[2] for p in parsed(name)["Parameters"]}
    for parameter in parameters_of(PUBLIC[name]):
        default = repr(parameter.default).replace("'", '"')
        has_none = parameter.default is parameter.empty or default == "<factory>"
        assert documented[parameter.name] == ("" if has_none else default)


def quoted_names(text):
    """Return the quoted words, with a range such as "S1" to "S4" spelled out."""
    names = set(re.findall(r'"([^"]+)"', text))
    for stem, first, last in re.findall(r'"([\w-]*?)(\d+)" to "\1(\d+)"', text):
        names |= {f"{stem}{number}" for number in range(int(first), int(last))}
    return names


LISTS_OF_CHOICES = [
    pytest.param(p, id=f"{name}-{p.name}")
    for name in PUBLIC
    for p in parsed(name)["Parameters"]
    if p.name in CHOICES and re.search(r"\bstr\b", p.type)
]


@pytest.mark.parametrize("parameter", LISTS_OF_CHOICES)
def test_the_documented_choices_are_the_real_ones(parameter):
    assert quoted_names(" ".join(parameter.desc)) == set(CHOICES[parameter.name])


@pytest.mark.parametrize("name", [name for name in PUBLIC if parameters_of(PUBLIC[name])])
def test_help_shows_type_aliases_by_name(name):
    """Spelled out, `ArrayLike` alone takes several hundred characters."""
    for parameter in parameters_of(PUBLIC[name]):
        assert len(inspect.formatannotation(parameter.annotation)) < 90


def test_help_opens_with_a_short_signature():
    lines = pydoc.plaintext.document(PUBLIC["FixedKDE"]).splitlines()
    assert "bandwidth: 'str | Bandwidth | ArrayLike' = 'silverman'" in "".join(lines[:6])


def test_the_api_page_is_up_to_date():
    assert PAGE.read_text(encoding="utf-8") == render(), "Run python docs/generate_api.py"


def test_the_bibliography_has_each_reference_of_a_docstring():
    references = {entry for name in PUBLIC for entry in references_in(parsed(name))}
    assert {entry for entry in references if entry not in BIBLIOGRAPHY} == set()


def test_the_bibliography_has_each_work_that_is_cited_by_author_and_year():
    citation = re.compile(
        r"([A-Z][a-zä]+)(?:'s)?(?: et al\.| and others)?\s+(?:\((?=\d{4}\))|(?=\d{4}[);,]))(\d{4})"
    )
    cited = {
        found
        for folder in ("docs", "dashboard", "kde_engine")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".md")
        for found in citation.findall(path.read_text(encoding="utf-8"))
    }
    assert ("Silverman", "1986") in cited
    listed = {(a, year) for a, year in cited if re.search(rf"{a}, [^()]*\({year}\)", BIBLIOGRAPHY)}
    assert cited - listed == set()
