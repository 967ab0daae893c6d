"""Round values for the axes that Bokeh does not tick well by itself."""

import numpy as np

from kde_engine.arrays import Floats


def round_ticks(low: float, high: float) -> Floats:
    """Three to six round values in a range."""
    power = 10 ** np.floor(np.log10((high - low) / 2.5))
    step = max(s * power for s in (1, 2, 5) if s * power <= (high - low) / 2.5)
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0


def log_ticks(low: float, high: float) -> list[float]:
    """A few round values between two positive numbers."""
    if high < 5 * low:
        return round_ticks(low, high).tolist()
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    for steps in ((1, 2, 5), (1, 3), (1,)):
        ticks = [float(t) for t in np.outer(powers, steps).ravel() if low <= t <= high]
        if len(ticks) <= 5:
            return ticks
    return ticks[:: -(-len(ticks) // 5)]
