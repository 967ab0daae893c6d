import threading

import numpy as np
import pytest

from dashboard.state import catalogue, preview, sweeps
from dashboard.state.analysis import Analysis
from dashboard.state.filters import read_mixture, write_mixture
from dashboard.state.lineup import PRESETS, Lineup
from dashboard.state.look import Probe
from dashboard.state.probe import read_probe
from dashboard.state.recipe import Recipe, Source
from dashboard.state.settings import Settings
from dashboard.state.worker import Worker
from kde_engine import AutoKDE, DataError, ShapeAdaptiveKDE
from kde_engine.bandwidth import RULES
from kde_engine.density.evaluator import Evaluator
from kde_engine.estimators import neighbours
from kde_engine.kernels import KERNELS

from ..browser.driver import eventually

ALL_DATASETS = [(d, name) for d, names in catalogue.DATASETS.items() for name in names.values()]


def analysis_of(name, size=None, **settings):
    return Analysis(Recipe(Source(name, size), Settings(**settings).method()))


def test_the_catalogue_offers_all_that_the_engine_has():
    assert set(catalogue.KERNELS) == set(KERNELS)
    assert set(catalogue.RULES) == set(RULES)


@pytest.mark.parametrize(("dimension", "name"), ALL_DATASETS)
def test_every_data_set_gives_figures(dimension, name):
    size = 200 if catalogue.usual_size(name) else None
    analysis = analysis_of(name, size)
    assert analysis.data.sample.dimension == dimension
    assert np.isfinite([analysis.figures.error, analysis.figures.log_likelihood]).all()
    np.testing.assert_allclose(
        analysis.at_points, analysis.density.pdf(analysis.data.sample.points)
    )


def test_a_new_data_set_drops_what_belonged_to_the_old():
    settings = Settings(bandwidth_factor=2, n_neighbors=9, size=50, probe=Probe((0, 0), 3))
    settings.param.update(kernel="box", dimension=3)
    assert settings.recipe() == Recipe(Source("S4"), Settings(kernel="box").method())
    assert settings.probe is None


def test_settings_that_do_not_apply_leave_the_recipe_alone():
    assert (
        Settings(estimator="fixed", n_neighbors=9).recipe() == Settings(estimator="fixed").recipe()
    )


def test_only_the_stages_that_a_change_touches_are_recomputed(monkeypatch):
    calls = []

    def count(owner, name):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a: (calls.append(name), original(*a))[1])

    count(neighbours, "find_neighbourhoods")
    count(Evaluator, "log_density")  # while fitting, only the pilot evaluates a density
    first = Analysis(Settings(seed=77).recipe())

    def stages(**changes):
        calls.clear()
        assert first.varied(**changes).density
        return calls

    assert stages() == ["log_density", "find_neighbourhoods"]
    assert stages(bandwidth_factor=0.7) == ["log_density"]
    assert stages(n_neighbors=20) == ["find_neighbourhoods"]
    assert stages(sensitivity=0.1, shape_strength=0.3) == []


@pytest.mark.parametrize("name", ["galaxies", "filaments", "M3-wide"])
def test_the_k_slider_spans_what_the_paper_needs(name):
    data = analysis_of(name).data
    values = sweeps.k_values(data, data.papers_k)
    assert values[0] == data.sample.dimension + 1
    assert values[-1] >= 10 * data.papers_k
    assert data.papers_k in values


def test_sweeps_grow_outward_from_the_current_setting():
    analysis = Analysis(Settings(seed=78, size=100, bandwidth_factor=0.25).recipe())
    sweep = sweeps.bandwidth_sweep(analysis)
    missing = sweeps.missing_errors([sweep])
    assert (missing[0].method.bandwidth_factor, missing[-1].method.bandwidth_factor) == (0.25, 8)
    first = missing[0].error
    assert sweep.errors()[np.isfinite(sweep.errors())].tolist() == [first]


def test_fallbacks_are_told_again_when_the_stage_is_remembered():
    for _ in range(2):
        assert any("rounded" in note for note in analysis_of("penguins:flipper_length_mm").notes)
        assert any("nearly flat" in note for note in analysis_of("filaments", n_neighbors=3).notes)


@pytest.mark.parametrize("name", ["galaxies", "old-faithful", "penguins"])
@pytest.mark.parametrize("method", PRESETS.values(), ids=PRESETS)
def test_every_preset_works_in_every_dimension(method, name):
    analysis = Analysis(Recipe(Source(name), method))
    points = analysis.data.sample.points
    np.testing.assert_allclose(analysis.at_points, analysis.density.pdf(points))
    assert len(analysis.anisotropy) == len(points)
    assert read_probe(analysis, Probe(tuple(points[3]), 3)).density == pytest.approx(
        analysis.at_points[3]
    )
    assert np.isfinite(analysis.error)


def test_a_slow_estimator_gets_a_labelled_subsample_and_a_full_run():
    settings = Settings(estimator="likelihood", size=5000)
    analysis = Analysis(settings.recipe())
    assert analysis.data.sample.n == 2000
    assert "2,000 of the 5,000" in analysis.data.notes[0]
    settings.full_run = True
    assert Analysis(settings.recipe()).data.sample.n == 5000


def test_a_k_sweep_holds_a_cross_validated_bandwidth_still():
    analysis = analysis_of("ring", 200, rule="lscv")
    expected = ShapeAdaptiveKDE(bandwidth="lscv").fit(analysis.data.sample.points).bandwidth_.std
    sweep = sweeps.k_sweep(analysis)
    for other in analysis, sweep.analyses[0], sweep.references[0]:
        np.testing.assert_allclose(other.basis.bandwidth.std, expected)


@pytest.mark.parametrize("name", ["two-scale", "clusters", "log-normal"])
def test_adopting_any_candidate_sets_the_controls_to_it(name):
    settings = Settings()
    settings.dimension = 1 + (name == "clusters")
    settings.dataset = name
    settings.param.update(size=300, form="full", sensitivity=0.9, n_neighbors=9, filters="own")
    points = Analysis(settings.recipe()).data.sample.points
    for candidate in AutoKDE(random_state=0).fit(points).ranking_:
        settings.adopt([candidate])
        expected = candidate.estimator.fit(points).pdf(points)
        np.testing.assert_allclose(Analysis(settings.recipe()).at_points, expected, rtol=1e-6)


def test_a_written_mixture_reads_back():
    mixture = analysis_of("penguins", estimator="filtered").basis.mixture
    weights, means, covariances = read_mixture(write_mixture(mixture), 3)
    np.testing.assert_allclose(weights, mixture.weights, rtol=0.05)
    np.testing.assert_allclose(means, mixture.means, rtol=0.01)
    np.testing.assert_allclose(covariances, mixture.covariances, rtol=0.1, atol=0.02)


def test_a_lineup_holds_two_to_six():
    lineup = Lineup()
    assert [lineup.add(method) for method in PRESETS.values()].count(True) == 6
    assert "Remove one" in lineup.refusal
    for _ in range(6):
        lineup.remove(0)
        assert len(set(lineup.pair)) == 2
        assert max(lineup.pair) < len(lineup.methods)
    assert len(lineup.methods) == 2


def test_a_pick_from_other_data_is_read_as_a_place():
    reading = read_probe(Analysis(Settings(size=50).recipe()), Probe((0.0, 0.0), row=1999))
    assert reading.row is None


def wait_until_idle(worker):
    def idle():
        assert worker.busy_for is None

    eventually(idle)


@pytest.mark.parametrize(("patience", "expected"), [(60, [0, 3]), (0, [3])])
def test_the_latest_request_wins(patience, expected):
    started, release, finished = threading.Event(), threading.Event(), []

    def job(number):
        started.set()
        release.wait()
        worker.announce("nearly done")
        finished.append(number)

    worker = Worker(job, finished.append, patience)
    worker.request(0)
    started.wait()
    for number in 1, 2, 3:
        worker.request(number)
    release.set()
    wait_until_idle(worker)
    assert finished == expected


def test_a_worker_reports_failures_and_carries_on():
    def job(error):
        raise error

    sentences = []
    worker = Worker(job, sentences.append, 0)
    for error in KeyError("secret"), DataError("Too few points."):
        worker.request(error)
        wait_until_idle(worker)
    assert sentences == ["This setting failed unexpectedly (KeyError).", "Too few points."]


@pytest.mark.parametrize("change", [{"n_neighbors": 30}, {"shape_strength": "auto"}])
def test_a_preview_has_the_kernels_of_the_coming_fit(change):
    shown, rows = analysis_of("S4", 20_000), np.array([5, 19_000, 700])
    recipe = shown.recipe.varied(**change)
    assert preview.can_preview(shown, recipe)
    assert not preview.can_preview(shown, recipe.varied(kernel="gaussian"))
    expected = Analysis(recipe).density.covariances[rows]
    found = preview.preview_kernels(shown, recipe, rows).covariances
    np.testing.assert_allclose(found, expected, atol=1e-9 * expected.max())
    wider = preview.preview_kernels(shown, recipe.varied(bandwidth_factor=2.0), rows)
    np.testing.assert_allclose(wider.covariances, 4 * found, atol=1e-9 * expected.max())


def test_a_million_points_are_thinned_for_all_but_the_fixed_estimate():
    assert analysis_of("ring", 10**6, estimator="fixed").data.sample.n == 10**6
    thinned = analysis_of("ring", 10**6).data
    assert thinned.sample.n == catalogue.LARGEST_USUAL
    assert "of the 1,000,000 points" in " ".join(thinned.notes)
