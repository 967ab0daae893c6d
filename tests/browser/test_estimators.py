"""Every estimator's own controls, and the diagnostics, against the engine."""

import numpy as np
import pytest
from scipy import stats

from dashboard.digits import number
from kde_engine import (
    AutoKDE,
    BreimanKDE,
    FilteredKDE,
    FixedKDE,
    HybridKDE,
    LikelihoodKDE,
    ShapeAdaptiveKDE,
    datasets,
    diagnostics,
    select_bandwidth,
)

from .driver import eventually
from .expect import expect_error, expect_image, expect_points, expect_text, painted


@pytest.mark.slow
def test_estimators_in_2d(visitor):
    visitor.step("size", -3)
    data = datasets.load("filaments", 200)
    visitor.tick("k")
    visitor.tick("strength")
    expect_error(visitor, ShapeAdaptiveKDE(n_neighbors="adaptive", shape_strength="auto"), data)

    visitor.choose("estimator", "Breiman")
    kde = expect_error(visitor, BreimanKDE("epanechnikov"), data)
    expect_text(visitor, ".control-bandwidth", f"α: {number(kde.alpha_)}")

    visitor.choose("estimator", "Filtered")
    visitor.step("components", 3)
    kde = expect_error(visitor, FilteredKDE(3, random_state=0, kernel="epanechnikov"), data)
    expect_image(visitor, "mixture_field", kde.mixture_.pdf)
    eventually(lambda: np.testing.assert_array_less(1000, painted(visitor, "filters_points")))

    visitor.choose("estimator", "Likelihood")
    visitor.choose("learning", "MLE, per point")
    visitor.reach("steps").get_by_role("slider").press("End")
    visitor.step("steps", -8)
    kde = expect_error(visitor, LikelihoodKDE("mle", 2), data)
    visitor.settle()
    left_out, held_out = visitor.layer("steps", 0)["ys"]
    np.testing.assert_allclose(left_out[2], kde.loo_score_samples().mean())
    assert np.argmax(held_out) == LikelihoodKDE("mle", random_state=0).fit(data.points).n_iter_
    visitor.click("steps", 4, left_out[4])
    expect_text(visitor, ".control-steps", "Steps: 4")

    visitor.choose("estimator", "Hybrid")
    expect_error(visitor, HybridKDE(random_state=0), data)

    visitor.choose("estimator", "Fixed")
    visitor.choose("rule", "Sheather-Jones")
    expect_text(visitor, ".notice", "defined in 1D only")
    visitor.choose("rule", "Plug-in")
    visitor.choose("kernel", "Gaussian, order 4")
    kde = expect_error(visitor, FixedKDE("gaussian4", "plugin"), data)
    expect_text(visitor, ".notice", "can be negative")
    eventually(lambda: np.testing.assert_array_less(0, len(visitor.points("plane_zero"))))

    visitor.unfold("shape")
    visitor.press("form", "Per axis")
    visitor.step("stretch-0", 8)
    std = kde.bandwidth_.std
    volume = np.sqrt(np.linalg.det(kde.bandwidth_.covariance)) / std.prod()
    expect_error(visitor, FixedKDE("gaussian4", std * np.sqrt(volume) * [2, 1]), data)


@pytest.mark.slow
def test_bounds_log_scale_filters_and_diagnostics_in_1d(visitor):
    visitor.press("dimension", "1D")
    visitor.choose("estimator", "Fixed")
    visitor.choose("kernel", "Gaussian")
    visitor.choose("dataset", "Log-normal")
    data = datasets.load("log-normal")
    expect_error(visitor, FixedKDE(bandwidth="ferdosi"), data)
    visitor.settle()
    marks = visitor.column("bandwidth_rules", "x")
    assert len(marks) == visitor.control("rules").get_by_role("button").count() == 9
    (width,) = select_bandwidth(data.points, "sheather_jones").std
    assert np.isclose(marks, width).any()
    visitor.press("rules", "Sheather-Jones")
    expect_error(visitor, FixedKDE(bandwidth=width), data)
    visitor.press("rules", "Ferdosi")

    visitor.unfold("axes")
    visitor.type("low-0", "1")
    expect_text(visitor, ".notice", "points lie outside the bounds")
    visitor.type("low-0", "0")
    kde = expect_error(visitor, FixedKDE(bandwidth="ferdosi", bounds=(0, None)), data)

    visitor.press("small-plots", "Diagnostics")
    visitor.press("features", "Blocks")
    visitor.press("features", "Draws")
    quantiles = diagnostics.quantiles(kde, [0.05, 0.25, 0.5, 0.75, 0.95])
    expect_text(visitor, ".card.features", *map(number, quantiles))
    expect_text(visitor, ".card.check", "band of chance")
    modes = diagnostics.modes(kde)
    expect_points(visitor, "line_modes", np.column_stack([modes, kde.pdf(modes)]))
    visitor.settle()
    x, high = (visitor.column("line_band", name) for name in ("x", "high"))
    np.testing.assert_allclose(high, diagnostics.bootstrap_band(kde, x)[1])
    edges = diagnostics.bayesian_blocks(data.points)[0]
    np.testing.assert_allclose(visitor.column("line_blocks", "x")[::2], edges)
    assert len(visitor.column("line_draw_marks", "x")) > 100
    assert {1, -1} < set(visitor.image("sizer_slopes")[0].ravel())

    visitor.press("small-plots", "Errors")
    visitor.choose("kind-0", "Log")
    logged = FixedKDE(bandwidth="ferdosi").fit(np.log(data.points))
    likelihood = np.mean(logged.loo_score_samples() - np.log(data.points[:, 0]))
    expect_text(visitor, ".card.metrics", number(likelihood, 4))
    u, truth = visitor.points("line_truth").T
    np.testing.assert_allclose(truth, stats.norm.pdf(u, scale=1 / np.log(10)))

    visitor.choose("dataset", "Two-scale mixture")
    visitor.choose("estimator", "Filtered")
    visitor.choose("filters", "Mixture that I give")
    visitor.settle()
    visitor.type("mixture", "1 0 1\n1 3 wide")
    expect_text(visitor, ".notice", "Line 2")
    visitor.type("mixture", "1 0 1\n1 3 0.25")
    expect_text(visitor, ".control-bandwidth", "h: 0.420")


@pytest.mark.slow
def test_tune_for_me_then_compare(visitor):
    visitor.choose("dataset", "Banana")
    visitor.step("size", -2)
    data = datasets.load("banana", 500)
    expect_error(visitor, ShapeAdaptiveKDE(), data)
    visitor.press("estimator", "Tune for me")
    expect_error(visitor, AutoKDE(random_state=0), data)
    expect_text(visitor, ".card.probe", "Last tuning", "Filtered", "saMBE", "Fixed")

    visitor.press("page", "Compare")
    visitor.press("remove-B", "✕")
    expect_text(visitor, ".card.B", "saMBE")
    visitor.press("pair-1", "B")
    expect_image(visitor, "panel_truth_field", data.truth.pdf, 1e-2)
    first, last = FixedKDE(bandwidth="plugin").fit(data.points), ShapeAdaptiveKDE().fit(data.points)
    errors = [number(diagnostics.integrated_squared_error(k, data.truth)) for k in (first, last)]
    expect_text(visitor, ".card.table", *errors)
    expect_image(visitor, "panel_A_field", first.pdf, 1e-2)
    expect_image(visitor, "difference_field", lambda at: last.pdf(at) - first.pdf(at), 2e-2)
    truth = data.truth.pdf(data.points)
    wins = np.mean(abs(last.pdf(data.points) - truth) < abs(first.pdf(data.points) - truth))
    expect_text(visitor, ".card.wins", f"B at {wins:.0%}")
    visitor.settle()
    tops = {visitor.model(f"panel_{p}_field", "return m.glyph.color_mapper.high") for p in "ABC"}
    assert len(tops) == 1

    visitor.page.get_by_role("button", name="ISE").click()

    def ranked():
        cells = visitor.page.locator("td:nth-child(2)").all_inner_texts()[-3:]
        errors = [float(cell.split()[0]) for cell in cells]
        assert errors == sorted(errors)

    eventually(ranked)

    home = visitor.ranges("panel_A_map")
    visitor.page.mouse.move(*visitor.pixel("panel_C_map", 0, 1))
    visitor.page.mouse.wheel(0, -300)
    eventually(
        lambda: np.testing.assert_array_less(np.ptp(visitor.ranges("panel_A_map")), np.ptp(home))
    )

    visitor.press("repeat", "Repeat on new samples")
    expect_text(visitor, ".card.boxes", "of 10 samples")
    new = datasets.load("banana", 500, 100).points
    error = diagnostics.integrated_squared_error(first.fit(new), data.truth)
    np.testing.assert_allclose(visitor.layer("boxes", 2)["y"][0], error)
