"""Explore's views by name, and the work behind its error curves. Lessons use both too."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from dashboard.analysis.fit import Analysis
from dashboard.analysis.sweeps import RuleBandwidths, fill_errors, missing_errors
from dashboard.pages.explore import error_views, feature_views, filter_views, sweep_views
from dashboard.pages.explore.answer_views import RegionsView
from dashboard.pages.explore.box_view import BoxView
from dashboard.pages.explore.line_view import LineView
from dashboard.pages.explore.plane_view import PlaneView
from dashboard.pages.explore.polar_view import PolarView
from dashboard.pages.explore.text_views import MetricsView, ProbeView
from dashboard.pages.update_queue import UpdateQueue
from dashboard.pages.view import View
from dashboard.state.settings import Settings
from dashboard.state.worker import Worker

# Seconds without a change before the sweeps start to use the cores.
_SWEEP_DELAY = 0.25
_BETWEEN_DRAWINGS = 0.5  # seconds, since a browser on the same cores takes time from the sums


def build_view(
    area: str,
    updates: UpdateQueue,
    settings: Settings,
    pick: Callable[[str, Any], Any],
    redraw: Callable[[], None],
) -> View:
    """Build a card. `pick` gets the name and value of a setting that is clicked on a curve."""
    builders: dict[str, Callable[[], View]] = {
        "line": lambda: LineView(updates, settings),
        "polar": lambda: PolarView(updates, settings),
        "box": lambda: BoxView(updates, settings),
        "plane": lambda: PlaneView(updates, settings),
        "probe": lambda: ProbeView(updates),
        "regions": lambda: RegionsView(updates),
        "metrics": lambda: MetricsView(updates),
        "bandwidth": lambda: sweep_views.BandwidthSweepView(updates, area, pick),
        "k": lambda: sweep_views.NeighbourSweepView(updates, area, pick),
        "steps": lambda: sweep_views.StepsView(updates, partial(pick, "steps")),
        "shares": lambda: filter_views.SharesView(updates),
        "filters": lambda: filter_views.FilterMapView(updates),
        "mixture": lambda: filter_views.MixtureView(updates),
        "map": lambda: error_views.ErrorMapView(updates),
        "residual": lambda: error_views.ErrorLineView(updates),
        "histogram": lambda: error_views.HistogramView(updates),
        "calibration": lambda: error_views.CalibrationView(updates),
        "features": lambda: feature_views.FeaturesView(updates, settings),
        "check": lambda: feature_views.OwnRowsView(updates),
        "cdf": lambda: feature_views.DistributionView(updates),
        "sizer": lambda: feature_views.SizerView(updates),
        "band": lambda: feature_views.BandView(updates),
    }
    view = builders[area]()
    if frame := getattr(view, "frame", None):
        frame.on_move = redraw
    return view


def fill_sweeps(sweeper: Worker[Any], analysis: Analysis, views: list[View]) -> None:
    """Compute the missing points of the error curves, and draw them as they come."""
    sweeper.announce("Error curves")
    sweeper.pause(_SWEEP_DELAY)
    rule_marks, drawn_at = RuleBandwidths(analysis), time.monotonic()
    curves = [view for view in views if isinstance(view, sweep_views.SweepView)]
    marked = any(getattr(view, "marks_rules", False) for view in views)

    def refresh() -> None:
        for view in curves:
            view.refresh()

    def place_rules(slow: bool) -> None:
        for rule in rule_marks.missing(slow) if marked else ():
            sweeper.announce("Placing the rules")
            rule_marks.compute(rule)
            refresh()

    def report(done: int) -> None:
        nonlocal drawn_at
        sweeper.announce(f"Error curves, {done + 1} of {len(missing)}")
        if time.monotonic() - drawn_at > _BETWEEN_DRAWINGS:
            drawn_at = time.monotonic()
            refresh()

    missing = missing_errors([view.sweep(analysis) for view in curves])
    fill_errors(analysis, missing, report)
    refresh()
    place_rules(slow=False)
    place_rules(slow=True)
