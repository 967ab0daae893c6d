"""Where each card goes in the page's grid of twelve columns."""


def _row(*cells: tuple[str, int]) -> str:
    return '"' + " ".join(area for area, span in cells for _ in range(span)) + '"'


def _share(columns: int, areas: list[str], shown: set[str]) -> list[tuple[str, int]]:
    """Divide columns equally among those areas that are shown."""
    present = [area for area in areas if area in shown]
    return [(area, columns // len(present)) for area in present]


def grid_styles(shown: set[str], wide: bool) -> dict[str, str]:
    """The CSS variables that arrange the shown cards. `wide` gives the main plot more width."""
    if "box" not in shown and not wide:
        right = ["figures"], ["bandwidth", "k"], ["calibration", "map"], ["histogram", "probe"]
        rows = [_row(("plane", 6), *_share(6, areas, shown)) for areas in right]
        heights = "auto repeat(3, minmax(150px, 1fr))"
    else:
        left = [("box", 5), ("plane", 4)] if "box" in shown else _share(9, ["line", "plane"], shown)
        error = "map" if "map" in shown else "residual"
        rows = [_row(*left, (area, 3)) for area in ("figures", error, "probe")]
        rows.append(_row(*_share(12, ["bandwidth", "k", "calibration", "histogram"], shown)))
        heights = "auto minmax(140px, 1.2fr) minmax(100px, 0.9fr) minmax(150px, 1.25fr)"
    areas = [_row(("toolbar", 12)), *rows, _row(("notice", 12))]
    return {"--areas": " ".join(areas), "--rows": f"auto {heights} auto"}
