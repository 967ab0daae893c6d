"""Explore's views by name, and the work behind its error curves. Lessons use both too."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dashboard.pages.explore import error_views, feature_views, filter_views, sweep_views
from dashboard.pages.explore.box_view import BoxView
from dashboard.pages.explore.line_view import LineView
from dashboard.pages.explore.plane_view import PlaneView
from dashboard.pages.explore.text_views import FiguresView, ProbeView
from dashboard.pages.screen import Screen
from dashboard.pages.view import View
from dashboard.state.scene import Scene
from dashboard.state.settings import Settings
from dashboard.state.sweeps import Landings, missing_errors
from dashboard.state.worker import Worker

# Seconds without a change before the sweeps start to use the cores.
_SWEEP_DELAY = 0.25


def build_view(
    area: str,
    screen: Screen,
    settings: Settings,
    pick: Callable[[str, Any], Any],
    redraw: Callable[[], None],
) -> View:
    """`pick` gets the name and value of a setting that was clicked on a curve."""
    builders: dict[str, Callable[[], View]] = {
        "line": lambda: LineView(screen, settings),
        "box": lambda: BoxView(screen, settings),
        "plane": lambda: PlaneView(screen, settings),
        "probe": lambda: ProbeView(screen),
        "figures": lambda: FiguresView(screen),
        "bandwidth": lambda: sweep_views.BandwidthSweepView(
            screen, area, partial(pick, "bandwidth_factor")
        ),
        "k": lambda: sweep_views.NeighbourSweepView(screen, area, partial(pick, "n_neighbors")),
        "steps": lambda: sweep_views.StepsView(screen, partial(pick, "steps")),
        "shares": lambda: filter_views.SharesView(screen),
        "filters": lambda: filter_views.FilterMapView(screen),
        "mixture": lambda: filter_views.MixtureView(screen),
        "map": lambda: error_views.ErrorMapView(screen),
        "residual": lambda: error_views.ErrorLineView(screen),
        "histogram": lambda: error_views.HistogramView(screen),
        "calibration": lambda: error_views.CalibrationView(screen),
        "features": lambda: feature_views.FeaturesView(screen, settings),
        "cdf": lambda: feature_views.DistributionView(screen),
        "sizer": lambda: feature_views.SizerView(screen),
        "band": lambda: feature_views.BandView(screen),
    }
    view = builders[area]()
    if frame := getattr(view, "frame", None):
        frame.on_move = redraw
    return view


def fill_sweeps(
    sweeper: Worker[Any], scene: Scene, views: list[View], redraw: Callable[[], None]
) -> None:
    """The job of `sweeper`: it computes what the views' curves lack, and asks for redraws."""
    sweeper.announce("Error curves")
    sweeper.pause(_SWEEP_DELAY)
    landings = Landings(scene.analysis)
    marked = any(getattr(view, "marks_rules", False) for view in views)

    def place_rules(slow: bool) -> None:
        for rule in landings.missing(slow) if marked else ():
            sweeper.announce("Placing the rules")
            landings.compute(rule)
            redraw()

    place_rules(slow=False)
    shown = [v.sweep(scene.analysis) for v in views if isinstance(v, sweep_views.SweepView)]
    missing = missing_errors(shown)
    for number, analysis in enumerate(missing, start=1):
        sweeper.announce(f"Error curves, {number} of {len(missing)}")
        # A fresh twin, so that the list does not keep every fit alive.
        _ = analysis.varied().error
        redraw()
    place_rules(slow=True)
