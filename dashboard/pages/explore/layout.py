"""Which cards the page shows, and where they go in its grid of twelve columns."""

from dashboard.estimators.spec import EstimatorSpec

# The cards of the estimate itself, which are drawn before the others.
PICTURES = ("line", "polar", "box", "plane", "probe")


def areas_for(
    method: EstimatorSpec,
    dimension: int,
    diagnosing: bool,
    polar: bool = False,
    answering: bool = False,
) -> list[str]:
    """List the cards to show, in the order in which to compute them."""
    flat = dimension == 1
    shown = {"line": flat, "polar": polar, "box": dimension == 3, "plane": not flat, "probe": True}
    if answering:
        shown |= {"regions": True, "rarest": True}
    elif diagnosing:
        shown |= {
            "features": True,
            "check": True,
            "cdf": flat,
            "sizer": flat,
            "band": method.has_band and not flat,
        }
    else:
        own = method.cards(dimension)
        shown |= {
            "metrics": True,
            "bandwidth": bool(method.option("bandwidth_factor")),
            "k": bool(method.option("n_neighbors")) and not (flat and method.has_shapes),
            **{area: area in own for area in ("steps", "shares", "filters", "mixture")},
            "map": not flat,
            "residual": flat,
            "histogram": "histogram" in own,
            "calibration": True,
        }
    return [area for area, wanted in shown.items() if wanted]


def for_projector(areas: list[str]) -> list[str]:
    """Leave out the small plots that could not be read from the back of a room."""
    return [
        area
        for area in areas
        if area not in ("calibration", "histogram", "map", "residual", "probe")
    ]


def _row(*cells: tuple[str, int]) -> str:
    return '"' + " ".join(area for area, span in cells for _ in range(span)) + '"'


def _share(columns: int, areas: list[str], shown: list[str]) -> list[tuple[str, int]]:
    """Divide columns equally among those areas that are shown."""
    present = [area for area in areas if area in shown]
    return [(area, columns // len(present)) for area in present]


def _narrow_grid(pictures: list[str], shown: list[str]) -> tuple[list[str], str]:
    """Return the rows and heights for a narrow window: two cards abreast, and the curves first."""
    rest = [area for area in shown if area not in pictures]
    beside = [area for area in ("metrics", "probe") if area in rest and len(pictures) == 1]
    rows = [_row((pictures[0], 8), (area, 4)) for area in beside]
    heights = ["max-content", "minmax(230px, 1fr)"] if len(beside) == 2 else ["minmax(350px, 1fr)"]
    rest = [area for area in rest if area not in beside]
    rest.sort(key=lambda area: area in ("metrics", "probe"))
    pairs = [_row(*_share(12, rest[i : i + 2], shown)) for i in range(0, len(rest), 2)]
    top = rows or [_row(*_share(12, pictures, shown))]
    return top + pairs, " ".join(heights + ["250px"] * len(pairs))


def _variables(prefix: str, rows: list[str], heights: str) -> dict[str, str]:
    areas = [_row(("toolbar", 12)), *rows, _row(("notice", 12))]
    # In a short window, an `auto` row would shrink under its content.
    return {
        f"--{prefix}areas": " ".join(areas),
        f"--{prefix}rows": f"max-content {heights} max-content",
    }


def grid_styles(shown: list[str], wide: bool) -> dict[str, str]:
    """Return the CSS variables that arrange the cards. `wide` gives the main plot more width."""
    settings = ["bandwidth", "steps", "k", "shares", "filters"]
    pictures: list[str] = [area for area in ("box", "plane", "line", "polar") if area in shown]
    side: list[str]
    if "regions" in shown:
        if pictures == ["plane"] and not wide:
            side = [area for area in ("regions", "rarest", "probe") if area in shown]
            rows = [_row(("plane", 7), (area, 5)) for area in side]
            heights = "repeat(2, minmax(150px, 1.25fr))" + (
                " minmax(80px, 0.5fr)" if "probe" in shown else ""
            )
        else:
            below = [("regions", 5), ("rarest", 4), ("probe" if "probe" in shown else "rarest", 3)]
            rows = [_row(*_share(12, pictures, shown)), _row(*below)]
            heights = "minmax(260px, 1.7fr) minmax(170px, 1fr)"
    elif "probe" not in shown:  # for a projector
        side = [area for area in shown if area not in pictures]
        rows = [_row(*_share(8, pictures, shown), (area, 4)) for area in side]
        heights = " ".join(
            "max-content" if area == "metrics" else "minmax(150px, 1fr)" for area in side
        )
        if side == ["metrics"]:
            rows, heights = [*rows, _row(*_share(8, pictures, shown), (".", 4))], f"{heights} 1fr"
    elif "box" not in shown and "line" not in shown and not wide:
        right = [
            ["metrics", "features"],
            settings,
            ["calibration", "map"],
            *[["check", "band"]] * 2,
        ]
        cells = [_share(6, areas, shown) for areas in [*right, ["histogram", "mixture", "probe"]]]
        rows = [_row(("plane", 6), *row) for row in cells if row]
        first = "minmax(150px, 1fr)" if "features" in shown else "max-content"
        sizes = [
            "minmax(175px, 1.35fr)" if "bandwidth" in row else "minmax(125px, 1fr)"
            for row in rows[1:]
        ]
        heights = " ".join([first, *sizes])
    elif "box" in shown and "map" in shown and wide:
        below = _share(12, [*settings, "mixture", "calibration", "histogram"], shown)
        middle = _row(("metrics", 3), ("probe", 3), ("map", 6))
        rows = [_row(("box", 6), ("plane", 6)), middle, _row(*below)]
        heights = "minmax(250px, 1.9fr) minmax(135px, 1fr) minmax(175px, 1.3fr)"
    else:
        left = [("box", 5), ("plane", 4)] if "box" in shown else _share(9, ["line", "plane"], shown)
        if "polar" in shown:
            left = [("line", 5), ("polar", 4)]
        if "features" not in shown:
            side = ["metrics", "map" if "map" in shown else "residual", "probe"]
            below = _share(12, [*settings, "mixture", "calibration", "histogram"], shown)
        elif "sizer" in shown:
            side, below = ["features", "cdf", "probe"], [("sizer", 9), ("check", 3)]
        else:
            side, below = ["features"] * 3, _share(12, ["check", "band", "probe"], shown)
        rows = [*(_row(*left, (area, 3)) for area in side), _row(*below)]
        heights = "max-content minmax(130px, 1.2fr) minmax(90px, 0.9fr) minmax(175px, 1.4fr)"
    narrow = _narrow_grid(pictures, shown) if "probe" in shown else (rows, heights)
    return _variables("", rows, heights) | _variables("narrow-", *narrow)
