"""Every estimator, for the tests that must hold for all."""

from sklearn.base import clone

import kde_engine

ALL_ESTIMATORS = [getattr(kde_engine, name) for name in kde_engine.__all__ if name.endswith("KDE")]


def seeded(estimator, **parameters):
    built = estimator() if isinstance(estimator, type) else clone(estimator)
    if "random_state" in built.get_params():
        built.set_params(random_state=0)
    return built.set_params(**parameters)
