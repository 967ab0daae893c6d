"""Independent runs through joblib: in this thread, on local cores, or on a Dask cluster."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from kde_engine.compute.threads import at_progress

T = TypeVar("T")


def _alone(run: Callable[[], T]) -> T:
    # The number of BLAS and OpenMP threads would change the last digits.
    with threadpool_limits(1):
        return run()


def run_all(runs: Sequence[Callable[[], T]], n_jobs: int | None = None) -> Iterator[T]:
    """Their results in order, with progress. If the observer raises, the rest are dropped."""
    results = Parallel(n_jobs, return_as="generator", batch_size=1)(map(delayed(_alone), runs))
    try:
        for done in range(len(runs)):
            with at_progress(done / len(runs)):
                result = next(results)
            yield result
    finally:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*tasks.*(cancelled|not used)")
            results.close()
