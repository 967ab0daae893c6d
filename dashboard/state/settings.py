"""Everything a visitor can set."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import param

from dashboard.axes import as_label
from dashboard.state import catalogue
from dashboard.state.look import DIAGNOSTIC_LAYERS, LINE_LAYERS, SCATTER_LAYERS, Look, Probe
from dashboard.state.recipe import Method, Recipe, Source, Split
from dashboard.state.upload import MOST_GROUPS, Choice, Upload
from kde_engine.estimators import auto
from kde_engine.estimators.likelihood import MAX_STEPS

_OPEN_BOUNDS = (("", ""),) * 3
_WHICH_POINTS = "dataset", "dimension", "columns", "principal", "without"
_OWN_SHAPE = {"stretches": Method.stretches, "correlations": Method.correlations}

# The estimator that stands for each of `AutoKDE`'s families.
FAMILIES = {"fixed": "fixed", "adaptive": "mbe", "shape-adaptive": "sambe", "filtered": "filtered"}


def _choice(objects: Any, **options: Any) -> Any:
    return param.Selector(objects=objects, **options)


class Settings(param.Parameterized):
    page = _choice(
        {
            "Explore": "explore",
            "Compare": "compare",
            "Your data": "data",
            "Lessons": "lessons",
            "Studies": "studies",
        }
    )

    dimension = _choice({"1D": 1, "2D": 2, "3D": 3}, default=2)
    dataset = _choice(catalogue.DATASETS[2], default=catalogue.OPENING_DATASET[2])
    size = param.Integer(None, bounds=(1, None), doc="None for the data set's usual size.")
    seed = param.Integer(0, bounds=(0, 99))
    points = param.ClassSelector(default=(), class_=tuple, doc="Of the editable data set.")
    log_axes = param.ClassSelector(default=frozenset(), class_=frozenset)
    bounds = param.Tuple(_OPEN_BOUNDS)
    standardise = param.Boolean(None, allow_None=True, doc="None: if the spreads differ widely.")

    upload = param.ClassSelector(class_=Upload)
    columns = param.ClassSelector(default=(), class_=tuple, doc="Up to three, by position.")
    principal = param.Boolean(False)
    without = param.ClassSelector(default=(), class_=tuple, doc="Left out of the components.")
    weights = param.Integer(None, bounds=(0, None))
    group = param.Integer(None, bounds=(0, None))
    only_group = param.Integer(None, bounds=(0, MOST_GROUPS - 1))

    estimator = _choice(
        {e.title: name for name, e in catalogue.ESTIMATORS.items() if name != "auto"},
        default="sambe",
    )
    kernel = _choice({catalogue.kernel_title(name): name for name in catalogue.KERNELS})
    rule = _choice(catalogue.titled(catalogue.RULES))
    bandwidth_factor = param.Number(1.0, bounds=(1 / 32, 8), doc="Times the rule's bandwidth.")
    form = _choice(catalogue.titled(catalogue.FORMS))
    stretches = param.Tuple(Method.stretches)
    correlations = param.Tuple(Method.correlations)
    sensitivity = param.Number(0.5, bounds=(0, 1), step=0.05)
    n_neighbors = param.Integer(None, bounds=(2, None), doc="None for the estimator's own k.")
    adaptive_k = param.Boolean(False)
    shape_strength = param.Number(1.0, bounds=(0, 1), step=0.05)
    auto_strength = param.Boolean(False)
    filters = _choice(catalogue.titled(catalogue.FILTERS))
    n_components = param.Integer(None, bounds=(1, 16), doc="None to let BIC choose.")
    mixture = param.String("", doc="Empty for the fitted mixture, rounded.")
    split = param.ClassSelector(default=Split(), class_=Split)
    learning = _choice(catalogue.titled(catalogue.METHODS))
    steps = param.Integer(None, bounds=(0, MAX_STEPS), doc="None to cross-validate.")
    full_run = param.Boolean(False)

    layers = param.ClassSelector(
        default=frozenset({*LINE_LAYERS, *SCATTER_LAYERS, "band", "modes"}), class_=frozenset
    )
    diagnosing = param.Boolean(False, doc="Whether diagnostics take the error plots' place.")
    draw_seed = param.Integer(0)
    colour_by = _choice(["component", "density", "anisotropy", "error", "cluster"])
    percentile = param.Integer(90, bounds=(50, 99))
    kernel_choice = _choice({"An even spread": "even", "Most anisotropic": "anisotropic"})
    kernel_count = param.Integer(40, bounds=(5, 300), step=5)
    slice_axis = _choice([0, 1, 2], default=2)
    slice_position = param.Number(None, doc="In data units; None for the fullest slice.")
    azimuth = param.Number(-60.0)
    elevation = param.Number(20.0, bounds=(-89, 89))
    probe = param.ClassSelector(class_=Probe)
    ranking = param.ClassSelector(default=(), class_=tuple, doc="From the last tuning.")
    dark = param.Boolean(False)

    def setter(self, name: str) -> Callable[[Any], None]:
        return lambda value: setattr(self, name, value)

    def entry_setter(self, name: str, index: int) -> Callable[[Any], None]:
        """For one entry of a tuple."""

        def set_entry(value: Any) -> None:
            entries = getattr(self, name)
            setattr(self, name, (*entries[:index], value, *entries[index + 1 :]))

        return set_entry

    def takes(self, control: str) -> bool:
        return control in catalogue.ESTIMATORS[self.estimator].controls

    @property
    def has_shapes(self) -> bool:
        """Whether kernels can differ in anisotropy."""
        shared = self.takes("steps") and self.learning not in ("mle", "mll")
        return self.dimension > 1 and catalogue.ESTIMATORS[self.estimator].has_shapes and not shared

    @property
    def colourings(self) -> list[str]:
        applies = {"anisotropy": self.has_shapes, "cluster": self.estimator == "hybrid"}
        return [name for name in self.param.colour_by.objects if applies.get(name, True)]

    @property
    def choice(self) -> Choice | None:
        """What is chosen of the visitor's table, if that is the data set in use."""
        return self.table_choice if self.dataset == catalogue.OWN else None

    @property
    def table_choice(self) -> Choice | None:
        """What is chosen of the visitor's table, even while other data are in use."""
        if self.upload is None:
            return None
        columns = self.columns[: self.dimension]
        return Choice(self.upload, columns, self.weights, self.group, self.principal, self.without)

    @property
    def axis_names(self) -> list[str]:
        names = self.choice.axis_names if self.choice else catalogue.axis_names(self.dataset)
        return list(map(as_label, names))

    @property
    def has_groups(self) -> bool:
        """Whether the points fall into groups that are worth an estimate each."""
        if self.choice:
            return self.group is not None and self.only_group is None
        return catalogue.has_groups(self.dataset)

    def source(self) -> Source:
        bounds = self.bounds[: self.dimension] if self.bounds != _OPEN_BOUNDS else ()
        log_axes, choice = tuple(sorted(self.log_axes)), self.choice
        only = self.only_group if choice and choice.group is not None else None
        drawing = (None, 0) if choice else (self.size, self.seed)
        return Source(
            choice or self.dataset, *drawing, log_axes, bounds, self.standardise, only, self.points
        )

    def take(self, upload: Upload) -> None:
        """Make a table the data set. Another reading of the same columns keeps what is chosen."""
        upload.checked()
        old = self.upload
        same = old and (old.content, old.names, old.usable) == (
            upload.content,
            upload.names,
            upload.usable,
        )
        self._displaced = False
        with param.parameterized.batch_call_watchers(self):
            self.upload = upload
            if not same:
                count = len(upload.measurements)
                self.param.update(
                    columns=upload.filled_up(()),
                    dimension=max(count, 1) if count <= 3 else 2,
                    principal=False,
                    without=(),
                    weights=None,
                    group=None,
                )
            self.dimension = min(self.dimension, len(self.columns))
            self.param.dataset.objects = self.offered_datasets()
            self.dataset = catalogue.OWN
        if not same:
            self._start_afresh()
        self.param.update(probe=None, slice_position=None, ranking=())
        if old:
            old.memo.clear()

    def hold(self, upload: Upload | None, chosen: dict[str, Any]) -> None:
        """Put a table, or none, on offer beside the built-in data set that is in use."""
        self.upload, self._displaced = upload, False
        with param.parameterized.discard_events(self):  # new columns would reset the other settings
            self.param.update(chosen)
        self.param.dataset.objects = self.offered_datasets()

    def pick_column(self, axis: int, place: int) -> None:
        """If another axis has that column, the two swap."""
        swapped = [self.columns[axis] if column == place else column for column in self.columns]
        self.columns = (*swapped[:axis], place, *swapped[axis + 1 :])

    def offered_datasets(self) -> dict[str, str]:
        own = {}
        if self.upload and len(self.columns) >= self.dimension:
            own = {"Your table": catalogue.OWN}
        return own | catalogue.DATASETS[self.dimension]

    def method(self) -> Method:
        form = self.form if self.dimension > 1 else "rule"
        filters = {
            "fitted": {"n_components": self.n_components},
            "given": {"mixture": self.mixture},
            "own": {"split": self.split},
        }
        adaptive = self.adaptive_k and self.takes("strength")
        by_control: dict[str, Any] = {
            "kernel": {"kernel": self.kernel},
            "bandwidth": {"bandwidth_factor": self.bandwidth_factor},
            "rule": {"rule": self.rule, "form": form}
            | ({"stretches": self.stretches} if form in ("axes", "full") else {})
            | ({"correlations": self.correlations} if form == "full" else {}),
            "sensitivity": {"sensitivity": self.sensitivity},
            "k": {"n_neighbors": "adaptive" if adaptive else self.n_neighbors},
            "strength": {"shape_strength": "auto" if self.auto_strength else self.shape_strength},
            "filters": filters[self.filters],
            "steps": {"learning": self.learning, "steps": self.steps},
        }
        entry = catalogue.ESTIMATORS[self.estimator]
        taken = {name: value for c in entry.controls for name, value in by_control[c].items()}
        return Method(self.estimator, full_run=self.full_run, **taken)

    def use(self, method: Method) -> None:
        """Set the controls so that they give this method."""
        filters = "own" if method.split else "fitted" if method.mixture is None else "given"
        self.param.update(
            estimator=method.estimator, rule=method.rule or self.rule, filters=filters
        )
        # Afterwards, since a new estimator or rule resets some of these.
        values = {field.name: getattr(method, field.name) for field in fields(Method)}
        values |= {
            "adaptive_k": method.n_neighbors == "adaptive",
            "auto_strength": method.shape_strength == "auto",
        }
        defaults = {name: self.param[name].default for name in values if name != "tuned_for"}
        unset = None, "adaptive", "auto"
        self.param.update(
            {
                name: default if values[name] in unset else values[name]
                for name, default in defaults.items()
                if name not in ("estimator", "rule")
            }
        )

    def recipe(self) -> Recipe:
        return Recipe(self.source(), self.method())

    def look(self) -> Look:
        values: dict[str, Any] = {field.name: getattr(self, field.name) for field in fields(Look)}
        if not self.has_shapes:
            values.update(layers=self.layers - {"highlights"}, kernel_choice="even")
        if not self.has_groups:
            values["layers"] -= {"groups"}
        if not self.diagnosing:
            values["layers"] -= set(DIAGNOSTIC_LAYERS)
        if self.colour_by not in self.colourings:
            values["colour_by"] = "component"
        return Look(**values)

    def adopt(self, ranking: list[auto.Candidate]) -> None:
        """Set the controls to the winner of a tuning."""
        best = ranking[0]
        self.use(
            Method(
                FAMILIES[best.name],
                best.estimator.get_params()["kernel"],
                auto.RULE,
                best.factor,
                form="axes" if best.upright else "rule",
                shape_strength="auto" if best.name == "shape-adaptive" else None,
            )
        )
        self.param.update(probe=None, ranking=tuple(ranking))

    @param.depends("dimension", watch=True)
    def _offer_datasets(self) -> None:
        with param.parameterized.batch_call_watchers(self):
            self.param.dataset.objects = offered = self.offered_datasets()
            own = self.dataset == catalogue.OWN or self._displaced
            self._displaced = own and catalogue.OWN not in offered.values()
            if own and not self._displaced:
                self.dataset = catalogue.OWN
            elif self.dataset not in offered.values():
                self.dataset = catalogue.OPENING_DATASET[self.dimension]
            if self.rule not in catalogue.rules_in(self.dimension):
                self.rule = "plugin"

    @param.depends(*_WHICH_POINTS, watch=True)
    def _start_afresh(self) -> None:
        self.param.update(
            mixture="",
            full_run=False,
            size=None,
            points=(),
            log_axes=frozenset(),
            bounds=_OPEN_BOUNDS,
            standardise=None,
            bandwidth_factor=1.0,
            **_OWN_SHAPE,
            n_neighbors=None,
            n_components=None,
            split=Split(),
            steps=None,
        )

    @param.depends("group", "upload", watch=True)
    def _show_all_groups(self) -> None:
        self.only_group = None

    @param.depends(*_WHICH_POINTS, "log_axes", "standardise", "weights", watch=True)
    def _drop_places(self) -> None:
        self.param.update(mixture="", slice_position=None, probe=None)

    @param.depends(
        *_WHICH_POINTS,
        "size",
        "seed",
        "log_axes",
        "bounds",
        "standardise",
        "weights",
        "only_group",
        watch=True,
    )
    def _drop_results(self) -> None:
        self.param.update(ranking=(), full_run=False, probe=self.probe and Probe(self.probe.place))

    @param.depends("rule", "filters", watch=True)
    def _follow_rule(self) -> None:
        self.bandwidth_factor = 1.0

    @param.depends("slice_axis", watch=True)
    def _recentre_slice(self) -> None:
        self.slice_position = None

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._displaced = False  # whether the table is out of use only for want of columns
        self.param.watch(self._follow_estimator, "estimator")

    def _follow_estimator(self, event: Any) -> None:
        """The sliders carry over only among estimators for which they mean the same."""
        if not all("rule" in catalogue.ESTIMATORS[e].controls for e in (event.old, event.new)):
            self.param.update(bandwidth_factor=1.0, n_neighbors=None)
