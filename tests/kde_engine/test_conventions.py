"""Laws that hold for every estimator, kernel, rule and dimension."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sklearn.base import clone

from kde_engine import AdaptiveKDE, FixedKDE, ShapeAdaptiveKDE
from kde_engine.bandwidth import RULES
from kde_engine.bandwidth.plug_in import MAX_DIMENSION

from .every import ALL_ESTIMATORS, seeded
from .naive import KERNELS, assert_near_peak, lumpy

pytestmark = pytest.mark.filterwarnings("ignore::kde_engine.KDEWarning")

rules = st.sampled_from(list(RULES))
numbers = st.floats(0.2, 2)
seeds = st.integers(0, 1000)


def estimators(bandwidths):
    classes = st.sampled_from([FixedKDE, AdaptiveKDE, ShapeAdaptiveKDE])
    return classes.flatmap(lambda cls: st.builds(cls, st.sampled_from(KERNELS), bandwidths))


@st.composite
def samples(draw):
    """Points that survive a shift by 1e9 exactly, and whole-number weights with some zeros."""
    n, seed = draw(st.integers(30, 120)), draw(seeds)
    points = np.round(lumpy(n, draw(st.integers(1, 3)), seed) * 2**20) / 2**20
    return points, np.random.default_rng(seed).integers(0, 5, n)


def fit(estimator, points, weights=None):
    assume(np.shape(points)[1] <= MAX_DIMENSION.get(estimator.bandwidth, 3))
    return clone(estimator).fit(points, sample_weight=weights)


def tolerance(estimator):
    """An optimiser places a minimum only to about the root of the rounding error."""
    return 1e-4 if estimator.bandwidth in ("lscv", "mlcv", *MAX_DIMENSION) else 1e-9


@given(estimators(rules | numbers), samples(), st.sampled_from([1e9, -1e9]))
def test_a_shift_moves_the_estimate(estimator, sample, shift):
    points, weights = sample
    moved = fit(estimator, points + shift, weights).pdf(points + shift)
    assert_near_peak(moved, fit(estimator, points, weights).pdf(points), tolerance(estimator))


@given(estimators(rules), samples(), st.sampled_from([1e-9, 1e9]))
def test_a_change_of_units_scales_the_estimate(estimator, sample, scale):
    points, weights = sample
    plain, scaled = fit(estimator, points, weights), fit(estimator, points * scale, weights)
    jacobian = scale ** points.shape[1]
    assert_near_peak(scaled.pdf(points * scale) * jacobian, plain.pdf(points), tolerance(estimator))
    assert_near_peak(scaled.grid(12).values * jacobian, plain.grid(12).values, 1e-2)


@given(estimators(rules | numbers), samples(), st.sampled_from([1e-12, 7, 1e12]))
def test_weights_are_relative(estimator, sample, factor):
    points, weights = sample
    expected = fit(estimator, points, weights).pdf(points)
    scaled = fit(estimator, points, weights * factor).pdf(points)
    assert_near_peak(scaled, expected, tolerance(estimator))


@given(estimators(numbers), samples())
def test_whole_weights_equal_repeated_rows(estimator, sample):
    points, weights = sample
    repeated = fit(estimator, np.repeat(points, weights, axis=0))
    assert_near_peak(fit(estimator, points, weights).pdf(points), repeated.pdf(points), 1e-9)


@given(estimators(rules), samples())
def test_rows_without_weight_play_no_part(estimator, sample):
    points, weights = sample
    expected = fit(estimator, points[weights > 0], weights[weights > 0]).pdf(points)
    assert_near_peak(fit(estimator, points, weights).pdf(points), expected, tolerance(estimator))


@given(estimators(rules | numbers), samples())
def test_row_order_plays_no_part_even_with_ties(estimator, sample):
    points, weights = np.round(sample[0], 1), sample[1]
    backwards = fit(estimator, points[::-1], weights[::-1]).pdf(points)
    assert_near_peak(backwards, fit(estimator, points, weights).pdf(points), tolerance(estimator))


@given(st.sampled_from(KERNELS), numbers, samples())
def test_a_number_a_vector_and_a_matrix_name_the_same_bandwidth(kernel, h, sample):
    points, _ = sample
    d = points.shape[1]
    for bandwidth in (h, np.full(d, h), h**2 * np.eye(d)):
        kde = FixedKDE(kernel, bandwidth).fit(points)
        np.testing.assert_allclose(kde.covariances_[0], h**2 * np.eye(d))
        np.testing.assert_allclose(kde.anisotropy_, 1)


@given(estimators(rules), samples())
def test_the_callers_arrays_are_neither_altered_nor_kept(estimator, sample):
    points, weights = sample[0], sample[1].astype(float)
    queries, original = points.copy(), weights.copy()
    kde, twin = fit(estimator, points, weights), fit(estimator, queries, original)
    np.testing.assert_array_equal(points, queries)
    np.testing.assert_array_equal(weights, original)
    points += 5
    weights[:] = 1
    np.testing.assert_array_equal(kde.pdf(queries), twin.pdf(queries))


@given(estimators(rules), samples())
def test_float32_is_computed_in_float64(estimator, sample):
    single = sample[0].astype(np.float32)
    double = single.astype(np.float64)
    np.testing.assert_array_equal(
        fit(estimator, single).pdf(single), fit(estimator, double).pdf(double)
    )


@given(estimators(rules), samples(), seeds)
def test_randomness_goes_through_random_state(estimator, sample, seed):
    kde = fit(estimator, *sample)
    np.testing.assert_array_equal(kde.sample(5, seed), kde.sample(5, seed))
    assert not np.array_equal(kde.sample(5, seed), kde.sample(5, np.random.default_rng(seed)))


@pytest.mark.parametrize("estimator", ALL_ESTIMATORS)
@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1), (0, 2.0**-30), (0, 2.0**30)])
def test_units_matter_to_no_estimator(estimator, shift, scale):
    points = np.round(lumpy(150, 2) * 2**20) / 2**20
    weights = np.random.default_rng(0).integers(0, 4, 150)
    plain = seeded(estimator).fit(points, sample_weight=weights)
    moved = seeded(estimator).fit(points * scale + shift, sample_weight=weights * 7)
    assert_near_peak(moved.pdf(points * scale + shift) * scale**2, plain.pdf(points), 1e-4)
