import numpy as np
import pytest
from scipy import stats

from kde_engine import DataError, datasets
from kde_engine.datasets.synthetic import SYNTHETIC
from kde_engine.density.grid import lattice

FLAT = [name for name, source in SYNTHETIC.items() if len(source.truth.extent) < 3]


@pytest.mark.parametrize("name", FLAT)
def test_draws_follow_the_stated_density(name):
    truth = datasets.load(name).truth
    d = len(truth.extent)
    coarse, fine = (40, 1000) if d == 1 else (10, 60)
    edges = [np.linspace(*limits, coarse * fine + 1) for limits in truth.extent]
    cell = np.prod([e[1] - e[0] for e in edges])
    mass = truth.pdf(lattice([(e[1:] + e[:-1]) / 2 for e in edges])) * cell
    assert mass.sum() == pytest.approx(1, abs=1e-3)
    expected = 50_000 * mass.reshape((coarse, fine) * d).sum(axis=(1, 3)[:d])
    seen = np.histogramdd(truth.sample(50_000, random_state=0), [e[::fine] for e in edges])[0]
    enough = expected > 10
    chi_square = ((seen - expected)[enough] ** 2 / expected[enough]).sum()
    assert stats.chi2.sf(chi_square, enough.sum()) > 1e-4


@pytest.mark.parametrize(
    ("names", "sizes"),
    [
        ("S1 S2 S3 S4 A1 A2", [40_000, 20_000]),
        ("M1 M2", [20_000] * 3),
        ("M3 M4", [20_000] * 4 + [40_000]),
        ("M3-wide", [20_000] * 4 + [109_760]),
    ],
)
def test_baakman_sets_have_their_full_size(names, sizes):
    for name in names.split():
        assert np.bincount(datasets.load(name).labels).tolist() == sizes


def test_seed_zero_gives_baakmans_own_sample():
    rng = np.random.RandomState(0)
    gaussian = rng.multivariate_normal([50] * 3, np.diag([121, 11, 1]), 40_000)
    expected = np.vstack([gaussian, rng.uniform(0, 100, size=(20_000, 3))])
    np.testing.assert_array_equal(datasets.load("S4").points, expected)


def test_size_and_seed():
    first, again, other = (datasets.load("M3", 601, seed).points for seed in (1, 1, 2))
    assert first.shape == (601, 3)
    np.testing.assert_array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("old-faithful", (272, 2)),
        ("galaxies", (82, 1)),
        ("fiji-quakes", (1000, 3)),
        ("fiji-quakes:depth,long", (1000, 2)),
        ("cholera-deaths", (578, 2)),
        ("us-cities", (1005, 2)),
        ("penguins", (342, 3)),
    ],
)
def test_real_data(name, shape):
    data = datasets.load(name)
    assert data.points.shape == shape
    assert data.truth is None
    assert (data.weights is not None) == (name == "us-cities")


def test_penguins_have_species_and_say_what_was_left_out():
    data = datasets.load("penguins")
    counts = dict(zip(data.label_names, np.bincount(data.labels), strict=True))
    assert counts == {"Adelie": 151, "Chinstrap": 68, "Gentoo": 123}
    assert data.notes == ("2 rows with missing values are left out.",)


def test_bad_requests_name_their_cause():
    with pytest.raises(ValueError, match="no data set 'S5'"):
        datasets.load("S5")
    with pytest.raises(ValueError, match="eruptions, waiting"):
        datasets.load("old-faithful:height")
    with pytest.raises(DataError, match="only 82 rows"):
        datasets.load("galaxies", n=83)
