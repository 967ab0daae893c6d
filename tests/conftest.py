import os

from hypothesis import settings

# On this layer, parallel numba code called from two threads aborts, so the tests would show it.
os.environ["NUMBA_THREADING_LAYER"] = "workqueue"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
