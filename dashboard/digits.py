"""Numbers as people write them."""

import math
from collections.abc import Iterable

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
    if -4 < int(exponent) < max(6, digits):
        text = f"{value:,.{max(digits - 1 - int(exponent), 0)}f}"
    else:
        text = f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPT)}"
    return text.replace("-", "−")


def numbers(values: Iterable[float], separator: str = ", ") -> str:
    return separator.join(map(number, values))
