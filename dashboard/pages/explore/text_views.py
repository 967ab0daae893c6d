"""The cards that hold words and numbers: the figures, and the probe's reading."""

from dashboard.digits import number, numbers
from dashboard.pages.screen import Screen
from dashboard.pages.view import View
from dashboard.pages.widgets import html
from dashboard.plots.style import PROBE, ink
from dashboard.plots.text import key_entry
from dashboard.state.catalogue import ESTIMATORS
from dashboard.state.probe import UNBOUNDED_SHARE, Reading
from dashboard.state.scene import Scene
from dashboard.state.settings import FAMILIES
from kde_engine.diagnostics.held_out import FOLDS
from kde_engine.estimators.auto import CAUTION

_SHARE_BLOCKS = 24

_PROBE_HINTS = {
    1: ("the plot", "the rug"),
    2: ("a place", "a point"),
    3: ("the slice", "a point in the box"),
}


def _figure(name: str, value: str, detail: str) -> str:
    return (
        f'<div class="figure"><div class="name">{name}</div><div class="value">{value}</div>'
        f'<div class="detail">{detail}</div></div>'
    )


def figure_rows(scene: Scene) -> list[tuple[str, str, str]]:
    """Each figure's name, value and a word on it."""
    figures = scene.analysis.figures
    if figures.squared_error is None:
        fair = scene.analysis.estimator._leave_one_out_is_fair
        method = "leave-one-out" if fair else f"{FOLDS} folds"
        detail = f"No known density. Lower is better ({method})"
        cells = [("Cross-validation score", number(figures.error), detail)]
    else:
        cells = [
            (
                "Integrated squared error",
                number(figures.error),
                "ISE, by Monte Carlo" if scene.dimension == 3 else "ISE, over all space",
            ),
            (
                "Mean squared error",
                number(figures.squared_error),
                "at the points",
            ),
        ]
    if figures.log_likelihood is None:
        likelihood, detail = "none", "the estimate can be negative"
    else:
        likelihood, detail = number(figures.log_likelihood, 4), "mean per point"
    if figures.unreached:
        detail = f"mean; −∞ at {figures.unreached:,} isolated"
    return [*cells, ("Leave-one-out log-likelihood", likelihood, detail)]


def _figures(scene: Scene) -> str:
    return f'<div class="figure-list">{"".join(_figure(*row) for row in figure_rows(scene))}</div>'


class FiguresView(View):
    def __init__(self, screen: Screen) -> None:
        self._text = html()
        super().__init__(screen, "figures", self._text)

    def update(self, scene: Scene) -> None:
        self.layer("text", scene.analysis.recipe, lambda: _figures(scene), self._draw)

    def _draw(self, markup: str) -> None:
        self._text.object = markup


def _contributors(reading: Reading) -> str:
    count = len(reading.contributors)
    if not count:
        return "<p>No kernel reaches this place.</p>"
    verb = "kernel gives" if count == 1 else "kernels give"
    amount = "it" if reading.complete else f"{UNBOUNDED_SHARE:.0%} of it"
    largest = f"; the largest {reading.shares[0]:.1%}" if count > 1 else ""
    blocks = [f'<i style="flex:{share:.4f}"></i>' for share in reading.shares[:_SHARE_BLOCKS]]
    if count > _SHARE_BLOCKS:
        blocks.append(f'<i style="flex:{reading.shares[_SHARE_BLOCKS:].sum():.4f};opacity:.3"></i>')
    return (
        f"<p>{count:,} {verb} {amount}{largest}.</p>"
        f'<div class="share-bar" style="color:{PROBE}">{"".join(blocks)}</div>'
    )


def _own_kernel(scene: Scene, reading: Reading) -> str:
    axes, units = reading.own_axes, ", standardised" * bool(scene.data.scale.units)
    entries = [key_entry("ellipse", PROBE, f"Its kernel, of SD {numbers(axes, ' × ')}{units}")]
    if len(axes) > 1:
        entries.append(f'<span class="entry">Anisotropy {number(axes[0] / axes[-1])}</span>')
    if count := len(reading.neighbours):
        colour = PROBE if scene.dimension == 1 else ink(scene.look.dark)
        ties = " (with ties)" if count != scene.analysis.k_at(reading.row or 0) else ""
        entries.append(key_entry("dot", colour, f"{count:,} neighbours{ties}"))
    return f"<p>{''.join(entries)}</p>"


def _ranking(scene: Scene) -> str:
    rows, volume = [], scene.data.units.prod()  # the tuning ran on the plots' axes
    for place, entry in enumerate(scene.look.ranking, start=1):
        score, error = entry.score / volume, entry.standard_error / volume
        cells = (
            f"{place}. {ESTIMATORS[FAMILIES[entry.name]].title}",
            "+" * bool(score > 0) + number(score, 2),
            f"± {number(error, 2)}" if error else "the default",
        )
        rows.append(f"<tr><td>{'</td><td>'.join(cells)}</td></tr>")
    axes = " on the log axes" * bool(scene.data.scale.log_axes)
    hint = f"Cross-validated error{axes} less the default's, ± SE. Ranked by error + {CAUTION} SE."
    return f'<table class="ranking">{"".join(rows)}</table><p class="hint">{hint}</p>'


def _reading(scene: Scene) -> tuple[str, str]:
    reading = scene.reading
    if reading is None and scene.look.ranking:
        return "Last tuning", _ranking(scene)
    if reading is None:
        place, point = _PROBE_HINTS[scene.dimension]
        found = (
            "its k neighbours and its kernel" if scene.analysis.method.takes("k") else "its kernel"
        )
        return "Probe", (
            f'<p class="hint">Click {place} for its density and the kernels that make it.</p>'
            f'<p class="hint">Click {point} for {found}.</p>'
            '<p class="hint">Scroll to zoom; double-click to reset.</p>'
        )
    scale = scene.data.scale
    jacobian = scale.jacobian(reading.place[None])[0]
    truth = "" if reading.truth is None else f", truth {number(reading.truth * jacobian)}"
    plotted = "standardised" if scale.units else "per decade"
    units = f" in data units; {number(reading.density)} {plotted}" if scale else ""
    markup = f"<p>Density <b>{number(reading.density * jacobian)}</b>{truth}{units}</p>"
    if reading.row is not None:
        markup += _own_kernel(scene, reading)
    kind = "Place" if reading.row is None else "Point"
    return f"{kind} ({scene.data.place_text(reading.place)})", markup + _contributors(reading)


class ProbeView(View):
    def __init__(self, screen: Screen) -> None:
        self._text = html(kind="reading", sizing_mode="stretch_both")
        super().__init__(screen, "probe", self._text)

    def update(self, scene: Scene) -> None:
        inputs = scene.analysis.recipe, scene.look.probe, scene.look.dark, bool(scene.look.ranking)
        self.layer("text", inputs, lambda: _reading(scene), self._draw)

    def _draw(self, reading: tuple[str, str]) -> None:
        self.card.head(reading[0])
        self._text.object = reading[1]
