"""What is observed of a release. `record` stores these values, and the tests observe them again."""

import argparse
import contextlib
import inspect
import io
import os
from dataclasses import fields, is_dataclass
from unittest import mock
from urllib.parse import parse_qsl

import numpy as np

import kde_engine
import kernelscope
from dashboard import cli
from dashboard.analysis.fit import analyse
from dashboard.commands import estimate_flags
from dashboard.data.upload import Upload
from dashboard.lessons.course import Course
from dashboard.lessons.facts import FACTS
from dashboard.lessons.files import FOLDER_VARIABLE
from dashboard.lessons.state import LessonState
from dashboard.state.compare_settings import CompareSettings
from dashboard.state.link_writing import write_link
from dashboard.state.links import Link
from dashboard.state.settings import Settings
from kde_engine import datasets, diagnostics, studies

QUERIES = np.array([[0.0, 1.0], [0.7, 0.4], [-1.2, 2.0], [0.1, 1.1]])


def _parameters(function):
    if not callable(function) or (inspect.isclass(function) and issubclass(function, Exception)):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _members(owner):
    """Return a class's own public methods and attributes, without those of scikit-learn."""
    packages = "kde_engine", "kernelscope"
    ours = [base for base in owner.__mro__ if base.__module__.startswith(packages)]
    names = {name for base in ours for name in vars(base)}
    if is_dataclass(owner):
        names |= {field.name for field in fields(owner)}
    return sorted(name for name in names if not name.startswith(("_", "set_")))


def signatures():
    """Return each public name's parameters, or None for an attribute."""
    found = {}
    for module in kde_engine, datasets, diagnostics, studies, kernelscope:
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = _parameters(value)
            for member in _members(value) if inspect.isclass(value) else ():
                found[f"{path}.{member}"] = _parameters(getattr(value, member, None))
    return found


def _flags(command, parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, own in action.choices.items():
                yield from _flags(f"{command} {name}", own)
            continue
        for flag in action.option_strings or [action.dest]:
            takes = [str(action.nargs), repr(action.default), action.required]
            yield f"{command} {flag}", {"takes": takes, "choices": list(action.choices or ())}


def flags():
    """Return what each flag of each command takes."""
    parsers = {
        "serve": cli._parser(),
        "estimate": estimate_flags._parser(),
        "study": cli._study_parser(),
        "course": cli._course_parser(),
    }
    return dict(pair for named in parsers.items() for pair in _flags(*named))


def densities(kde, queries):
    """Return the densities of a fitted estimator in any dimension, and in 1D its distribution."""
    values = {
        "pdf": kde.pdf(queries),
        "score_samples": kde.score_samples(queries),
        "loo_score_samples": kde.loo_score_samples([1, 5]),
    }
    if np.shape(queries)[1] == 1:
        values["cdf"] = diagnostics.cdf(kde, queries)
        values["quantiles"] = diagnostics.quantiles(kde, [0.001, 0.1, 0.6])
    return {name: found.tolist() for name, found in values.items()}


def fitted_values(kde):
    """Return what a fitted 2D estimator gives, and its fitted numbers."""
    values = {
        "pdf": kde.pdf(QUERIES),
        "score_samples": kde.score_samples(QUERIES),
        "loo_pdf": kde.loo_pdf([0, 5]),
        "grid": kde.grid(64, [(-9, 9), (-9, 9)]).values[30:34, 34],
        "sample": kde.sample(3, random_state=0),
        "covariances_": kde.covariances_[:2],
        "anisotropy_": kde.anisotropy_[:2],
    }
    for name in "n_features_in_", "n_neighbors_", "alpha_", "scale_", "n_iter_", "labels_":
        if hasattr(kde, name):
            values[name] = np.ravel(getattr(kde, name))[:5]
    if hasattr(kde, "bandwidth_"):
        values["bandwidth_"] = kde.bandwidth_.covariance
    if hasattr(kde, "mixture_"):
        values["mixture_"] = kde.mixture_.means
    if hasattr(kde, "ranking_"):
        values["ranking_"] = [candidate.factor for candidate in kde.ranking_]
        values["best_estimator_"] = kde.best_estimator_.pdf(QUERIES)
    return {name: np.ravel(value).tolist() for name, value in values.items()}


def command(words, inputs):
    """Return the exit status, the output and the notes of `kernelscope`."""
    out, err, status = io.StringIO(), io.StringIO(), None
    with contextlib.chdir(inputs), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            cli.main(words.split())
        except SystemExit as stop:
            status = stop.code
    notes = [line for line in err.getvalue().splitlines() if not line.endswith("%")]
    return {"status": status, "output": out.getvalue(), "notes": notes}


def opened_settings(query, inputs):
    """Return the settings that a link opens, and Compare's. One to a table gets `table.csv`."""
    link, settings, compared = Link.parse(query), Settings(), CompareSettings()
    if link.needs_table:
        settings.use_table(Upload.of_path(str(inputs / "table.csv")))
    link.apply(settings, compared)
    assert not link.problems, link.problems
    return settings, compared


def opened_link(query, inputs):
    return analyse(opened_settings(query, inputs)[0].spec())


def link_fields(query, inputs):
    """Return the fields of the link that the page writes after it has opened this one."""
    fields = parse_qsl(write_link(*opened_settings(query, inputs)))
    return sorted([name, value] for name, value in fields if name != "v")


def link_figures(query, inputs):
    analysis = opened_link(query, inputs)
    figures = analysis.metrics()
    values = {
        "points": analysis.data.sample.n,
        "error": figures.error,
        "squared error": figures.squared_error,
        "log-likelihood": figures.log_likelihood,
        "first density": analysis.at_points()[0],
    }
    return {name: float(value) for name, value in values.items() if value is not None}


def snippet_output(code, inputs):
    printed = {}
    with contextlib.chdir(inputs):
        exec(code, {"print": printed.__setitem__})
    return {name: np.ravel(value).tolist() for name, value in printed.items()}


def lesson_facts(query, folder):
    """Return the title, controls, plots and live numbers of the lesson that a link opens."""
    with mock.patch.dict(os.environ, {FOLDER_VARIABLE: str(folder)}):
        course, link = Course(), Link.parse(query)
    course.open(link)
    assert not course.problems + link.problems
    lesson, state = course.lesson, LessonState(course.fields())
    return {
        "title": lesson.title,
        "controls": [control.name for control in lesson.controls],
        "plots": state.plots,
        "facts": {name: FACTS[name](state) for name in lesson.facts(course.values)},
    }
