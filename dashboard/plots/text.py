"""Numbers and keys as short pieces of HTML. All names are escaped here."""

import math
from collections.abc import Iterable, Sequence
from html import escape

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, with a power of ten where that is shorter.

    >>> [number(x) for x in (0.04231, -1.276e-8, 1001.8, 0)]
    ['0.0423', '−1.28×10⁻⁸', '1,002', '0']
    """
    if value == 0:
        return "0"
    if not math.isfinite(value):
        return "−∞" if value < 0 else "∞"
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if -4 < int(exponent) < 6:
        text = f"{value:,.{max(digits - 1 - int(exponent), 0)}f}"
    else:
        text = f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPT)}"
    return text.replace("-", "−")


def numbers(values: Iterable[float], separator: str = ", ") -> str:
    return separator.join(map(number, values))


def key_entry(mark: str, colour: str, label: str) -> str:
    """One entry of a legend. `mark` is dot, ring, line, dash, area, ellipse or peak."""
    return (
        f'<span class="entry"><i class="{mark}" style="color:{colour}"></i>{escape(label)}</span>'
    )


def colour_scale(title: str, palette: Sequence[str], low: str, high: str) -> str:
    """A colour bar that several plots share, as one entry of a legend."""
    stops = ", ".join([*palette[:: len(palette) // 8], palette[-1]])
    bar = f'<i class="scale" style="background:linear-gradient(to right, {stops})"></i>'
    return f'<span class="entry">{escape(title)}: {low} {bar}{high}</span>'
