"""A Python program that reproduces an analysis with the public interface.

A visitor's words enter it through `repr` alone, and never as a comment or a name.
"""

import re
from dataclasses import astuple
from typing import Any

import numpy as np

from dashboard.state.analysis import Analysis
from dashboard.state.data import Data
from dashboard.state.filters import split_place, split_widths
from dashboard.state.upload import Choice
from kde_engine.estimators.adaptive import TUNING_RULES
from kde_engine.estimators.mixture import Mixture

_IMPORTS = {
    "np.": "import numpy as np",
    "pd.": "import pandas as pd",
    "expit(": "from scipy.special import expit",
    "PCA(": "from sklearn.decomposition import PCA",
    "StandardScaler(": "from sklearn.preprocessing import StandardScaler",
}
_ENGINE_NAMES = "datasets", "diagnostics", "read_table", "select_bandwidth"
_STRING = re.compile(r"""(['"])(?:\\.|(?!\1).)*\1""")
_LINE = 88


def literal(value: Any) -> str:
    if isinstance(value, Mixture):
        return f"({', '.join(map(literal, astuple(value)))})"
    return repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def _call(function: str, arguments: list[str]) -> str:
    line = f"{function}({', '.join(arguments)})"
    return (
        line
        if len(line) <= _LINE
        else "\n    ".join([f"{function}(", *(f"{a}," for a in arguments)]) + "\n)"
    )


def _table_lines(choice: Choice) -> list[str]:
    upload, names = choice.upload, choice.upload.names
    arguments = [repr(upload.name), *(f"{n}={v!r}" for n, v in upload.reading.given().items())]
    places = dict.fromkeys([*choice.inputs, *[p for p in [choice.weights] if p is not None]])
    lines = [
        f"table = {_call('read_table', arguments)}.frame",
        f"used = table[{[names[p] for p in places]!r}].copy()",
    ]
    for place in places:
        column, measure = f"used[{names[place]!r}]", upload.measures[place]
        if measure.in_days:
            dates = f"pd.to_datetime({column}, utc=True)"
            epoch = "pd.Timestamp(0, unit='s', tz='UTC')"
            lines.append(f"{column} = ({dates} - {epoch}) / pd.Timedelta(days=1)")
        elif measure.kind == "durations":
            lines.append(f"{column} = {column} / pd.Timedelta({measure.unit}=1)")
    lines += [
        "values = used.to_numpy(float, na_value=np.nan)",
        "complete = np.isfinite(values).all(axis=1)",
    ]
    lines.append(f"X = values[complete, :{len(choice.inputs)}]")
    if choice.weights is not None:
        lines.append(f"weights = values[complete, {list(places).index(choice.weights)}]")
    if choice.principal:
        lines.append("X = StandardScaler().fit_transform(X)")
        lines.append(f"X = PCA({len(choice.columns)}, random_state=0).fit_transform(X)")
    return lines


def _group_lines(choice: Choice, group: int, place: int) -> list[str]:
    codes, inside = choice.upload.codes(place)[0], choice.upload.groups(place)[0] == group
    own, others = np.unique(codes[inside]), np.unique(codes[~inside])
    test = f"codes == {own[0]}" if len(own) == 1 else f"~np.isin(codes, {literal(others)})"
    column = f"table[{choice.upload.names[place]!r}]"
    return [
        f"codes = pd.factorize({column}, sort=True, use_na_sentinel=False)[0][complete]",
        f"kept = {test}",
    ]


def _random_rows(count: int) -> str:
    return f"np.sort(np.random.default_rng(0).choice(len(X), {count}, replace=False))"


def _data_lines(data: Data) -> list[str]:
    """They define X in data units, `weights` if there are any, and `truth` if it is known."""
    source, weighted = data.key, data.dataset.weights is not None
    keeping = "X, weights = X[kept], weights[kept]" if weighted else "X = X[kept]"
    if choice := source.choice:
        lines = _table_lines(choice)
        if source.only_group is not None and choice.group is not None:
            lines += [*_group_lines(choice, source.only_group, choice.group), keeping]
    else:
        drawing = (
            f", n={source.size}" * bool(source.size)
            + f", random_state={source.seed}" * data.has_truth
        )
        lines = [f"data = datasets.load({source.dataset!r}{drawing})", "X = data.points"]
        lines += ["weights = data.weights"] * weighted
        if source.points:
            lines = [f"X = np.array({list(source.points)})[:, None]"]
    if data.draws_by_weight:
        lines += [
            "shares = weights / weights.sum()",
            f"draws = np.random.default_rng(0).multinomial({data.draws_by_weight}, shares)",
            "X, weights = X[draws > 0], draws[draws > 0]",
        ]
    elif data.sample.n < data.full_size:
        lines += [f"kept = {_random_rows(data.sample.n)}", keeping]
    if scale := data.scale:
        arguments = [f"{name}={value}" for name, value in vars(scale).items() if value]
        lines += [f"scale = {_call('datasets.Scale', arguments)}", "U = scale.forward(X)"]
    return lines


def _bandwidth(analysis: Analysis, points: str, weights: str) -> str:
    """By its rule where that can be said, so that the program also suits other data."""
    method = analysis.method
    if method.form == "rule" and method.bandwidth_factor == 1:
        return repr(method.rule)
    if method.form != "rule" or method.rule in TUNING_RULES:
        return literal(analysis.estimator.bandwidth_.covariance)
    rule = f"select_bandwidth({points}, {method.rule!r}, kernel={method.kernel!r}{weights})"
    return f"{rule}.scaled({literal(method.bandwidth_factor)})"


def _filters(analysis: Analysis) -> str:
    split, data = analysis.method.split, analysis.data
    assert split is not None
    axis, softness, below, above = split_widths(split, data)
    rise = f"(u[:, {axis}] - {literal(split_place(split, data))}) / {literal(softness)}"
    sides = f"expit(-{rise}), {literal(below)}", f"expit({rise}), {literal(above)}"
    return f"[{', '.join(f'(lambda u: {side})' for side in sides)}]"


def _estimator(analysis: Analysis, points: str, weights: str) -> str:
    arguments = []
    for name, value in analysis.estimator.get_params(deep=False).items():
        if name == "bandwidth":
            arguments.append(f"{name}={_bandwidth(analysis, points, weights)}")
        elif name == "filters" and value:
            arguments.append(f"{name}={_filters(analysis)}")
        elif name == "bounds" and value:
            arguments.append(
                f"{name}={[tuple(e if np.isfinite(e) else None for e in pair) for pair in value]}"
            )
        elif value is not None:
            arguments.append(f"{name}={literal(value)}")
    return _call(type(analysis.estimator).__name__, arguments)


def _figure_lines(analysis: Analysis, points: str, weights: str) -> list[str]:
    data, lines = analysis.data, []
    some = len(data.scored) < data.sample.n
    rows, at = "rows" * some, points + "[rows]" * some
    times, weight = (
        (f" * scale.jacobian({at})", ", weight=scale.jacobian") if data.scale else ("", "")
    )
    if some:
        lines.append(f"rows = {_random_rows(len(data.scored))}")
    lines.append(f"density = kde.pdf({at}){times}")
    if analysis.basis.bandwidth:
        lines.append(
            f"print('Bandwidth', kde.bandwidth_.std{' * scale.units' * bool(data.scale.units)})"
        )
    if data.has_truth:
        truth = "scale.of_dataset(data).truth" if data.scale else "data.truth"
        lines += [
            f"error = diagnostics.integrated_squared_error(kde, {truth}{weight})",
            "print('Integrated squared error', error)",
            f"true = data.truth.pdf(X{'[rows]' * some})",
            "print('Mean squared error', np.mean((density - true) ** 2))",
        ]
    else:
        arguments = f"kde, {points}{weights}{weight}{', rows=rows' * some}"
        lines.append(f"score = diagnostics.cross_validation_score({arguments})")
        lines.append("print('Cross-validation score', score)")
    if not analysis.signed:
        mean = (
            f"np.average(logs[reached], weights=weights{'[rows]' * some}[reached])"
            if weights
            else "logs[reached].mean()"
        )
        lines += [
            f"logs = kde.loo_score_samples({rows})"
            + f" + scale.log_jacobian({at})" * bool(data.scale),
            "reached = np.isfinite(logs)",
            f"print('Leave-one-out log-likelihood', {mean})",
        ]
    return lines


def python_snippet(analysis: Analysis) -> str:
    data = analysis.data
    points, weights = (
        "U" if data.scale else "X",
        ", sample_weight=weights" * (data.dataset.weights is not None),
    )
    fitting = [f"kde = {_estimator(analysis, points, weights)}", f"kde.fit({points}{weights})"]
    body = "\n\n".join(
        map("\n".join, [_data_lines(data), fitting, _figure_lines(analysis, points, weights)])
    )
    code = _STRING.sub("", body)
    names = [type(analysis.estimator).__name__, *(name for name in _ENGINE_NAMES if name in code)]
    imports = [line for use, line in _IMPORTS.items() if use in code]
    return "\n".join([*imports, f"from kde_engine import {', '.join(names)}", "", body, ""])
