import numpy as np
import pytest
from scipy import stats

from kde_engine import Density
from kde_engine.density.grid import lattice
from kde_engine.kernels import get_kernel

from .naive import KERNELS


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("name", KERNELS)
def test_unit_mass_and_variance(name, d):
    reach = min(get_kernel(name).reach(d), 8 if name == "gaussian" else 14)
    # Gauss-Legendre nodes over one orthant, so that the peak and the box's edge are on its border.
    nodes, weights = np.polynomial.legendre.leggauss({1: 200, 2: 300, 3: 70}[d])
    places = lattice([(nodes + 1) / 2 * reach] * d)
    volumes = lattice([weights * reach] * d).prod(axis=1)
    mass = Density(np.zeros((1, d)), 1, kernel=name).pdf(places) * volumes
    assert mass.sum() == pytest.approx(1, abs=1e-4)
    assert mass @ places**2 == pytest.approx(np.ones(d), abs=1e-4)


@pytest.mark.parametrize("d", [1, 2, 3, 120])
def test_reach(d):
    assert get_kernel("epanechnikov").reach(d) == pytest.approx(np.sqrt(d + 4))
    assert get_kernel("box").reach(d) == pytest.approx(np.sqrt(3))


@pytest.mark.parametrize("name", KERNELS)
def test_draws_follow_the_kernel(name):
    density = Density([0.0], 1, kernel=name)
    x = np.linspace(-14, 14, 56001)
    cdf = np.cumsum(density.pdf(x)) * (x[1] - x[0])
    draws = density.sample(20_000, random_state=0)[:, 0]
    assert stats.kstest(draws, lambda at: np.interp(at, x, cdf)).pvalue > 1e-3


@pytest.mark.parametrize("d", [2, 3, 40])
@pytest.mark.parametrize("name", KERNELS)
def test_draws_have_unit_variance_and_stay_in_the_support(name, d):
    density = Density(np.zeros((1, d)), 1, kernel=name)
    draws = density.sample(40_000, random_state=1)
    np.testing.assert_allclose(np.cov(draws.T), np.eye(d), atol=0.05)
    assert np.isfinite(density.logpdf(draws)).all()


def test_canonical_bandwidths_match_marron_and_nolan():
    # Their δ₀ is in units of the support's half-width for a compact kernel.
    published = {"gaussian": 0.7764, "epanechnikov": 1.7188, "biweight": 2.0362, "box": 1.3510}
    for name, delta in published.items():
        kernel = get_kernel(name)
        unit = kernel.reach(1) if kernel.compact else 1
        assert np.exp(kernel.log_roughness(1) / 5) * unit == pytest.approx(delta, abs=1e-4)
