import threading
import time

import pytest

from circuitwidth import InputError
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.threads import in_background


def test_a_thread_that_cannot_start_ends_the_others_and_names_the_option(monkeypatch):
    budget, start, started = Budget(60, 0), threading.Thread.start, []

    def start_only_two(thread):
        if len(started) == 2:
            raise RuntimeError("can't start new thread")
        started.append(thread)
        start(thread)

    def job():
        while not budget.expired():
            time.sleep(0.001)

    monkeypatch.setattr(threading.Thread, "start", start_only_two)
    with pytest.raises(InputError, match="--threads"):
        in_background([job] * 5, budget)
    assert budget.interrupted
    assert not any(thread.is_alive() for thread in started)
