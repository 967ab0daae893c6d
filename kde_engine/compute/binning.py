"""Points' weights on a lattice: on the corners of each one's cell, or as small Gaussians."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from kde_engine.arrays import Floats, Ints, unrepeated
from kde_engine.compute.jit import compiled
from kde_engine.compute.profiles import GAUSSIAN, apply_profile
from kde_engine.compute.threads import map_chunks

WINDOW = 8  # nodes along each axis that one Gaussian covers
_STEPS_PER_STD = 64
_NEGLIGIBLE = 2e-5  # of the peak
_PARTS = 4  # each with a lattice of its own


def _in_parts(
    fill: Callable[[Floats, Floats, Floats], None], points: Floats, weights: Floats, counts: Ints
) -> Floats:
    """`fill(points, weights, out)` may get one weight for all its points."""
    n, cells = len(points), int(counts.prod())

    def part(start: int, stop: int) -> Floats:
        out = np.zeros(cells)
        fill(points[start:stop], unrepeated(weights[start:stop]), out)
        return out

    worth_it = n > max(100_000, cells / 2) and cells < 2**21
    total, *others = map_chunks(part, n, smallest=-(-n // _PARTS) if worth_it else n)
    for other in others:
        total += other
    return total.reshape(counts)


@compiled
def _bin(
    points: Floats,
    weights: Floats,
    start: Floats,
    width: Floats,
    margin: Ints,
    counts: Ints,
    out: Floats,
) -> None:
    (n, d), step = points.shape, int(len(weights) > 1)
    if d == 1:
        origin, scale, shift, last = start[0], 1 / width[0], margin[0], counts[0] - 1
        for i in range(n):
            position = (points[i, 0] - origin) * scale + shift
            if 0 <= position < last:
                left, weight = int(position), weights[np.uint64(i * step)]
                right = weight * (position - left)
                out[np.uint64(left)] += weight - right
                out[np.uint64(left + 1)] += right
        return
    cell, share = np.empty(d, dtype=np.int64), np.empty(d)
    for i in range(n):
        inside = True
        for a in range(d):
            position = (points[i, a] - start[a]) / width[a] + margin[a]
            inside &= 0 <= position < counts[a] - 1
            if inside:
                cell[a] = int(position)
                share[a] = position - cell[a]
        if not inside:
            continue
        for corner in range(1 << d):
            flat, weight = 0, weights[i * step]
            for a in range(d):
                upper = (corner >> a) & 1
                flat = flat * counts[a] + cell[a] + upper
                weight *= share[a] if upper else 1 - share[a]
            out[flat] += weight


def linear_bins(
    points: Floats, weights: Floats, start: Floats, width: Floats, margin: Ints, counts: Ints
) -> Floats:
    """Weights on a lattice of shape `counts` with node `margin` at `start`, less those outside."""
    return _in_parts(
        lambda p, w, out: _bin(p, w, start, width, margin, counts, out), points, weights, counts
    )


def _window_operation(add: bool) -> Any:
    """`out[at:][:WINDOW]`, plus or set to `factor * rows[row:][:WINDOW]`, without checks.

    numba leaves so short a loop unvectorised.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector, fused = ir.VectorType(ir.DoubleType(), WINDOW), ("contract",)

        def window(place: int) -> Any:
            array = context.make_array(signature.args[place])(context, builder, arguments[place])
            first = builder.gep(array.data, [arguments[place + 1]])
            return builder.bitcast(first, vector.as_pointer())

        factors = vector(ir.Undefined)
        for lane in range(WINDOW):
            factors = builder.insert_element(factors, arguments[2], ir.IntType(32)(lane))
        terms = builder.fmul(factors, builder.load(window(3), align=8), flags=fused)
        if add:
            terms = builder.fadd(builder.load(window(0), align=8), terms, flags=fused)
        builder.store(terms, window(0), align=8)

    @intrinsic
    def operation(typing_context: Any, out: Any, at: Any, factor: Any, rows: Any, row: Any) -> Any:
        return types.void(out, types.int64, types.float64, rows, types.int64), generate

    return operation


_set_window, _add_window = _window_operation(add=False), _window_operation(add=True)


@compiled
def _spread(
    points: Floats,
    weights: Floats,
    start: Floats,
    width: Floats,
    steps: int,
    table: Floats,
    padded: Ints,
    out: Floats,
) -> None:
    (n, d), step = points.shape, int(len(weights) > 1)
    heights, scales = np.empty(d * WINDOW), 1 / width
    for p in range(n):
        corner, mass = 0, weights[np.uint64(p * step)]
        for a in range(d):
            # Of the window's first node, in the padded lattice.
            position = (points[p, a] - start[a]) * scales[a] + WINDOW // 2
            if not 0 <= position < padded[a] - WINDOW + 1:
                break
            corner = corner * padded[a] + int(position)
            place = (position - int(position)) * steps
            row, share = (a * (steps + 2) + int(place)) * WINDOW, place - int(place)
            _set_window(heights, a * WINDOW, 1 - share, table, row)
            _add_window(heights, a * WINDOW, share, table, row + WINDOW)
        else:
            if d == 1:
                _add_window(out, corner, mass, heights, 0)
            elif d == 2:
                for i in range(WINDOW):
                    _add_window(out, corner + i * padded[1], mass * heights[i], heights, WINDOW)
            else:
                line, plane = padded[2], padded[1] * padded[2]
                for i in range(WINDOW):
                    if heights[i] < _NEGLIGIBLE:
                        continue
                    at, part = corner + i * plane, mass * heights[i]
                    for j in range(WINDOW):
                        factor = part * heights[WINDOW + j]
                        _add_window(out, at + j * line, factor, heights, 2 * WINDOW)


def gaussian_bins(
    points: Floats, weights: Floats, start: Floats, width: Floats, std: Floats, counts: Ints
) -> Floats:
    """The sum of Gaussians of height `weights`, each on its nearest nodes, in up to 3D.

    The lattice has the shape `counts`, and its first node at `start`. The heights on a window are
    interpolated in a table, by the point's place in its cell.
    """
    padded, steps = counts + 2 * (WINDOW - 1), int(_STEPS_PER_STD * max(width / std)) + 1
    gaps = np.arange(steps + 2)[:, None] / steps - (np.arange(WINDOW) - WINDOW // 2 + 1)
    table = np.square(np.multiply.outer(width / std, gaps)).ravel() / 2
    apply_profile(GAUSSIAN, table)

    def fill(part: Floats, masses: Floats, out: Floats) -> None:
        _spread(part, masses, start, width, steps, table, padded, out)

    sums = _in_parts(fill, points, weights, padded)
    return sums[(slice(WINDOW - 1, 1 - WINDOW),) * len(counts)]
