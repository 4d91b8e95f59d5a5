import os

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has a worker, and idle threads of BLAS spin

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=500)
settings.register_profile("thorough", database=None, deadline=None, max_examples=30_000)
settings.load_profile("seeded")


@pytest.fixture
def without_the_frame(monkeypatch):
    """For the choice between the other two methods."""
    monkeypatch.setattr("circuitwidth.simulation.choosing.METHODS", ("statevector", "tensor_network"))
    monkeypatch.setattr("circuitwidth.simulation.statevector.values._SHARE_TO_FRAME", 0)
