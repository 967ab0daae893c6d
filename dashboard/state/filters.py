"""The filtered estimator's filters, as a visitor types or slides them."""

import re
from collections.abc import Callable

import numpy as np
from scipy.special import expit

from dashboard.state.data import Data
from dashboard.state.recipe import Split
from kde_engine import DataError
from kde_engine.arrays import Floats
from kde_engine.bandwidth import resolve_bandwidth
from kde_engine.estimators.mixture import Mixture
from kde_engine.kernels import GAUSSIAN

MIXTURE_COLUMNS = {
    1: "weight, mean, SD",
    2: "weight, 2 means, 2 SDs, correlation",
    3: "weight, 3 means, 3 SDs, 3 correlations",
}
_MOST_COMPONENTS = 32


def correlation_matrix(entries: Floats, d: int) -> Floats:
    """From the correlations xy, xz and yz, or as many as there are."""
    upper = np.zeros((d, d))
    upper[np.triu_indices(d, 1)] = entries[: d * (d - 1) // 2]
    matrix = np.eye(d) + upper + upper.T
    if np.linalg.eigvalsh(matrix)[0] < 1e-6:
        raise DataError("No ellipse has these correlations. Move one of them toward zero.")
    return matrix


def correlations_of(covariance: Floats) -> Floats:
    std = np.sqrt(np.diag(covariance))
    return (covariance / np.outer(std, std))[np.triu_indices(len(std), 1)]


def write_mixture(mixture: Mixture) -> str:
    lines = []
    for weight, mean, covariance in zip(
        mixture.weights, mixture.means, mixture.covariances, strict=True
    ):
        std = np.sqrt(np.diag(covariance))
        rounded = [round(m, 1 - int(np.floor(np.log10(s)))) for m, s in zip(mean, std, strict=True)]
        shape = [
            *(f"{s:.2g}" for s in std),
            *(f"{r:.3f}" for r in correlations_of(covariance) * 0.999),
        ]
        lines.append(" ".join([f"{weight:.2g}", *(f"{m:.12g}" for m in rounded), *shape]))
    return "\n".join(lines)


def read_mixture(text: str, d: int) -> tuple[Floats, Floats, Floats]:
    """One component on each line. Correlations that are left out are zero."""
    rows, pairs = [], d * (d - 1) // 2
    for number, line in enumerate(filter(str.strip, text.splitlines()), start=1):
        try:
            row = np.array(re.split(r"[\s,;]+", line.strip()), dtype=float)
        except ValueError:
            row = np.empty(0)
        if len(row) not in (1 + 2 * d, 1 + 2 * d + pairs) or not np.isfinite(row).all():
            raise DataError(f"Line {number} of the mixture must be numbers: {MIXTURE_COLUMNS[d]}.")
        if row[0] <= 0 or (row[1 + d : 1 + 2 * d] <= 0).any():
            raise DataError(f"Line {number} of the mixture needs a positive weight and SD.")
        rows.append(np.pad(row, (0, 1 + 2 * d + pairs - len(row))))
    if not 0 < len(rows) <= _MOST_COMPONENTS:
        raise DataError(f"A mixture needs from 1 to {_MOST_COMPONENTS} lines.")
    weights, means, stds, tilts = np.split(np.array(rows), [1, 1 + d, 1 + 2 * d], axis=1)
    shapes = [np.outer(s, s) * correlation_matrix(r, d) for s, r in zip(stds, tilts, strict=True)]
    return weights[:, 0], means, np.array(shapes)


def split_place(split: Split, data: Data) -> float:
    low, high = data.region[split.axis % data.sample.dimension]
    return float(low + split.position * (high - low))


def split_widths(split: Split, data: Data) -> tuple[int, float, Floats, Floats]:
    """The axis, the width of the handover, and the bandwidths below and above it."""
    axis = split.axis % data.sample.dimension
    std = resolve_bandwidth(data.sample, "silverman", GAUSSIAN).std
    softness = max(split.softness, 1e-9) * np.ptp(data.region[axis])
    return axis, softness, split.below * std, split.above * std


def split_filters(split: Split, data: Data) -> list[tuple[Callable[[Floats], Floats], Floats]]:
    (axis, softness, below, above), place = split_widths(split, data), split_place(split, data)
    return [
        (lambda points: expit((place - points[:, axis]) / softness), below),
        (lambda points: expit((points[:, axis] - place) / softness), above),
    ]
