import numpy as np
import pytest
from scipy import stats
from sklearn.model_selection import GridSearchCV

from kde_engine import DataError, FixedKDE, KDEWarning

from . import messy


def test_a_weighted_score_counts_each_row_that_often():
    kde, rows = FixedKDE(bandwidth=2).fit([0.0]), [1.0, -3.0, 5.0]
    expected = stats.norm.logpdf([1, 1, 1, -3], scale=2).sum()
    assert kde.score(rows, sample_weight=[3, 1, 0]) == pytest.approx(expected)
    with pytest.raises(DataError, match="negative"):
        kde.score(rows, sample_weight=[1, -1, 1])


def test_a_score_of_minus_infinity_names_its_cause():
    kde = FixedKDE("biweight", 1).fit([0.0])
    with pytest.warns(KDEWarning, match="1 of the 2 rows lie where no biweight.*gaussian"):
        assert kde.score([0.0, 9.0]) == -np.inf
    assert kde.score([0.0, 9.0], sample_weight=[1, 0]) == kde.score([0.0])
    with pytest.warns(KDEWarning, match="outside the bounds"):
        assert FixedKDE(bandwidth=1, bounds=(0, 1)).fit([0.5]).score([2.0]) == -np.inf


def test_a_grid_search_scores_by_the_weights():
    points, weights = messy.importance_sample(1500, spread=4)
    search = GridSearchCV(FixedKDE(), {"bandwidth": [0.01, 0.3, 3]})
    assert search.fit(points, sample_weight=weights).best_params_ == {"bandwidth": 0.3}
