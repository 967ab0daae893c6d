import pickle
import pickletools

import numpy as np
import pytest

from kde_engine import DataError, FixedKDE, diagnostics, pickling

from .every import ALL_ESTIMATORS, seeded
from .naive import lumpy


@pytest.mark.parametrize("estimator", ALL_ESTIMATORS)
def test_a_pickle_has_a_version_and_does_not_grow_with_use(estimator):
    points = lumpy(80, 2)
    kde = seeded(estimator).fit(points)
    unused = pickle.dumps(kde)
    expected = kde.pdf(points), kde.loo_pdf(), kde.anisotropy_, diagnostics.modes(kde)
    used = pickle.dumps(kde)
    words = {argument for _, argument, _ in pickletools.genops(used) if isinstance(argument, str)}
    assert len(used) == len(unused)
    assert "_pickle_version" in words
    assert not words & {"Tree", "Field", "Evaluator", "Sample", "Ties"}
    kde = pickle.loads(used)
    found = kde.pdf(points), kde.loo_pdf(), kde.anisotropy_, diagnostics.modes(kde)
    for pair in zip(found, expected, strict=True):
        np.testing.assert_array_equal(*pair)


def test_a_fixed_estimate_is_stored_in_the_size_of_its_points():
    points = lumpy(5000, 1)
    assert len(pickle.dumps(FixedKDE().fit(points))) < 1.05 * points.nbytes


def test_a_pickle_of_a_later_version_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(pickling, "VERSION", pickling.VERSION + 1)
        stored = pickle.dumps(FixedKDE().fit([1, 2, 4]))
    with pytest.raises(DataError, match="Upgrade Kernelscope"):
        pickle.loads(stored)
