import gc
import os

from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has a worker, and idle threads of BLAS spin

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=500)
settings.register_profile("thorough", database=None, deadline=None, max_examples=30_000)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The collector would go through all the loaded libraries again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
