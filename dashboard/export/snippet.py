"""A Python program that reproduces an analysis with the public interface.

A visitor's words enter it through `repr` alone, and never as a comment or a name.
"""

import re

import numpy as np

import kde_engine
from dashboard.analysis.fit import Analysis
from dashboard.data.loading import Data
from dashboard.data.upload import ColumnChoice
from dashboard.digits import literal
from dashboard.export.metrics import likelihood_title
from kde_engine.internal import sheet_of

_IMPORTS = {
    "np.": "import numpy as np",
    "pd.": "import pandas as pd",
    "expit(": "from scipy.special import expit",
    "PCA(": "from sklearn.decomposition import PCA",
    "StandardScaler(": "from sklearn.preprocessing import StandardScaler",
}
_ENGINE_NAMES = "Periodic", "datasets", "diagnostics", "read_table", "select_bandwidth"
_STRING = re.compile(r"""(['"])(?:\\.|(?!\1).)*\1""")
_LINE = 88


def _call(function: str, arguments: list[str]) -> str:
    line = f"{function}({', '.join(arguments)})"
    return (
        line
        if len(line) <= _LINE
        else "\n    ".join([f"{function}(", *(f"{a}," for a in arguments)]) + "\n)"
    )


def _table_lines(choice: ColumnChoice) -> list[str]:
    upload, names = choice.upload, choice.upload.names
    given = upload.reading.given()
    if upload.table.sheets[1:]:  # which is the largest can change
        given.setdefault("sheet", sheet_of(upload.table.sheets, upload.table.notes))
    arguments = [repr(upload.name), *(f"{name}={value!r}" for name, value in given.items())]
    reading = _call("read_table", arguments)
    has_labels = choice.group is not None and names[choice.group] in upload.table.labels
    places = dict.fromkeys([*choice.inputs, *[p for p in [choice.weights] if p is not None]])
    lines = [
        *(
            [f"file = {reading}", "table = file.frame"]
            if has_labels
            else [f"table = {reading}.frame"]
        ),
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
    for rule in choice.rules:
        column = f"table[{names[rule.column]!r}]"
        lines += [f"complete &= {c.code(column)}" for c in choice.row_filter.comparisons(rule)]
    lines.append(f"X = values[complete, :{len(choice.inputs)}]")
    if choice.weights is not None:
        lines.append(f"weights = values[complete, {list(places).index(choice.weights)}]")
    if choice.principal:
        lines.append("X = StandardScaler().fit_transform(X)")
        lines.append(f"X = PCA({len(choice.columns)}, random_state=0).fit_transform(X)")
    return lines


def _group_lines(choice: ColumnChoice, group: int, place: int) -> list[str]:
    codes, inside = choice.upload.codes(place)[0], choice.upload.groups(place)[0] == group
    own, others = np.unique(codes[inside]), np.unique(codes[~inside])
    test = f"codes == {own[0]}" if len(own) == 1 else f"~np.isin(codes, {literal(others)})"
    name = choice.upload.names[place]
    column = f"{'file.labels' if name in choice.upload.table.labels else 'table'}[{name!r}]"
    return [
        f"codes = pd.factorize({column}, sort=True, use_na_sentinel=False)[0][complete]",
        f"kept = {test}",
    ]


def _random_rows(count: int) -> str:
    return f"np.sort(np.random.default_rng(0).choice(len(X), {count}, replace=False))"


def _data_lines(data: Data) -> list[str]:
    """Write code that defines X in data units, and `weights` and `scale` where they apply."""
    source, weighted = data.key, data.dataset.weights is not None
    keeping = "X, weights = X[kept], weights[kept]" if weighted else "X = X[kept]"
    if choice := source.choice:
        lines = _table_lines(choice)
        if source.only_group is not None and choice.group is not None:
            lines += [*_group_lines(choice, source.only_group, choice.group), keeping]
    else:
        arguments = [repr(source.dataset)]
        if source.size:
            arguments.append(f"n={source.size}")
        if data.has_truth:
            arguments.append(f"random_state={source.seed}")
        lines = [f"data = datasets.load({', '.join(arguments)})", "X = data.points"]
        if weighted:
            lines.append("weights = data.weights")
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
    if data.clipped_to is not None:
        ends = (literal(end).replace("inf", "np.inf") for end in data.clipped_to.T)
        lines.append(f"X = X.clip({', '.join(ends)})  # the logit of a bound is infinite")
    if scale := data.scale:
        arguments = [f"{name}={value}" for name, value in vars(scale).items() if value]
        lines += [f"scale = {_call('datasets.Scale', arguments)}", "U = scale.forward(X)"]
    return lines


def _with_open_ends(limits: tuple[float, float] | kde_engine.Periodic) -> object:
    if isinstance(limits, kde_engine.Periodic):
        return limits
    return tuple(end if np.isfinite(end) else None for end in limits)


def _estimator(analysis: Analysis, points: str, weights: str) -> str:
    values = analysis.estimator.get_params(deep=False)
    if bounds := values.get("bounds"):
        values["bounds"] = list(map(_with_open_ends, bounds))
    code = {name: literal(value) for name, value in values.items() if value is not None}
    code |= analysis.method.snippet_arguments(analysis, points, weights)
    return _call(
        type(analysis.estimator).__name__, [f"{name}={text}" for name, text in code.items()]
    )


def _metric_lines(analysis: Analysis, points: str, weights: str) -> list[str]:
    data, lines = analysis.data, []
    rows = index = rows_argument = ""
    if len(data.scored) < data.sample.n:
        rows, index, rows_argument = "rows", "[rows]", ", rows=rows"
        lines.append(f"rows = {_random_rows(len(data.scored))}")
    times = plus = weight = ""
    if data.scale:
        times = f" * scale.jacobian({points}{index})"
        plus = f" + scale.log_jacobian({points}{index})"
        weight = ", weight=scale.jacobian"
    lines.append(f"density = kde.pdf({points}{index}){times}")
    if analysis.base.bandwidth:
        units = " * scale.units" if data.scale.units else ""
        lines.append(f"print('Bandwidth', kde.bandwidth_.std{units})")
    if data.has_truth:
        truth = "scale.of_dataset(data).truth" if data.scale else "data.truth"
        lines += [
            f"error = diagnostics.integrated_squared_error(kde, {truth}{weight})",
            "print('Integrated squared error', error)",
        ]
        if not any(data.periodic):  # the page wraps the known density, which `truth` does not
            lines += [
                f"true = data.truth.pdf(X{index})",
                "print('Mean squared error', np.mean((density - true) ** 2))",
            ]
    else:
        arguments = f"kde, {points}{weights}{weight}{rows_argument}"
        lines.append(f"score = diagnostics.cross_validation_score({arguments})")
        lines.append("print('Cross-validation score', score)")
    if not analysis.signed:
        mean = "logs[reached].mean()"
        if weights:
            mean = f"np.average(logs[reached], weights=weights{index}[reached])"
        lines += [
            f"logs = kde.loo_score_samples({rows}){plus}",
            "reached = np.isfinite(logs)",
        ]
        if analysis.point_masses:
            lines.append("print('Point masses', kde.point_masses_)")
            lines.append(f"reached &= ~np.isin({points}{index}[:, 0], list(kde.point_masses_))")
        lines.append(f"print('{likelihood_title(analysis)}', {mean})")
    return lines


def python_snippet(analysis: Analysis) -> str:
    data, kind = analysis.data, type(analysis.estimator)
    points = "U" if data.scale else "X"
    weights = "" if data.dataset.weights is None else ", sample_weight=weights"
    fitting = [f"kde = {_estimator(analysis, points, weights)}", f"kde.fit({points}{weights})"]
    parts = _data_lines(data), fitting, _metric_lines(analysis, points, weights)
    body = "\n\n".join(map("\n".join, parts))
    code = _STRING.sub("", body)
    names = [name for name in _ENGINE_NAMES if name in code]
    imports = [line for use, line in _IMPORTS.items() if use in code]
    if kind.__name__ in kde_engine.__all__:
        names.insert(0, kind.__name__)
    else:
        imports.append(f"from {kind.__module__} import {kind.__name__}")
    return "\n".join([*imports, f"from kde_engine import {', '.join(names)}", "", body, ""])
