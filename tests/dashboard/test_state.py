import threading
from dataclasses import replace

import numpy as np
import pytest

from dashboard.state import catalogue, sweeps
from dashboard.state.analysis import Analysis
from dashboard.state.probe import read_probe
from dashboard.state.settings import Probe, Settings
from dashboard.state.worker import Worker
from kde_engine import DataError, Density
from kde_engine.bandwidth import RULES
from kde_engine.estimators import shape_adaptive
from kde_engine.kernels import KERNELS

from ..browser.driver import eventually

ALL_DATASETS = [(d, name) for d, names in catalogue.DATASETS.items() for name in names.values()]


def test_the_catalogue_offers_all_that_the_engine_has():
    assert set(catalogue.KERNELS) == set(KERNELS)
    assert set(catalogue.RULES) == set(RULES)


@pytest.mark.parametrize(("dimension", "name"), ALL_DATASETS)
def test_every_data_set_gives_figures(dimension, name):
    size = 200 if catalogue.usual_size(name) else None
    analysis = Analysis(replace(Settings().recipe(), dataset=name, size=size))
    assert analysis.data.sample.dimension == dimension
    assert np.isfinite([analysis.figures.error, analysis.figures.log_likelihood]).all()
    np.testing.assert_allclose(
        analysis.at_points, analysis.density.pdf(analysis.data.sample.points)
    )


def test_a_new_data_set_drops_what_belonged_to_the_old():
    settings = Settings(bandwidth_factor=2, n_neighbors=9, size=50, probe=Probe((0, 0), 3))
    settings.param.update(kernel="box", dimension=3)
    assert settings.recipe() == replace(Settings().recipe(), dataset="S4", kernel="box")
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

    count(shape_adaptive, "neighbourhood_covariances")
    count(Density, "logpdf")  # while fitting, only the pilot evaluates a density
    first = Analysis(Settings(seed=77).recipe())

    def stages(**changes):
        calls.clear()
        assert first.varied(**changes).density
        return calls

    assert stages() == ["logpdf", "neighbourhood_covariances"]
    assert stages(bandwidth_factor=0.7) == ["logpdf"]
    assert stages(n_neighbors=20) == ["neighbourhood_covariances"]
    assert stages(sensitivity=0.1, shape_strength=0.3) == []


@pytest.mark.parametrize("name", ["galaxies", "filaments", "M3-wide"])
def test_the_k_slider_spans_what_the_paper_needs(name):
    data = Analysis(replace(Settings().recipe(), dataset=name)).data
    values = sweeps.k_values(data)
    assert values[0] == data.sample.dimension + 1
    assert values[-1] >= 10 * data.papers_k
    assert data.papers_k in values


def test_sweeps_grow_outward_from_the_current_setting():
    analysis = Analysis(Settings(seed=78, size=100, bandwidth_factor=0.25).recipe())
    sweep = sweeps.bandwidth_sweep(analysis)
    missing = sweeps.missing_errors([sweep])
    assert (missing[0].recipe.bandwidth_factor, missing[-1].recipe.bandwidth_factor) == (0.25, 8)
    first = missing[0].error
    assert sweep.errors()[np.isfinite(sweep.errors())].tolist() == [first]


def test_fallbacks_are_told_again_when_the_stage_is_remembered():
    recipe = replace(Settings().recipe(), dataset="penguins:flipper_length_mm", n_neighbors=None)
    flat = replace(Settings().recipe(), n_neighbors=3)
    for _ in range(2):
        assert any("rounded" in note for note in Analysis(recipe).notes)
        assert any("nearly flat" in note for note in Analysis(flat).notes)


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
