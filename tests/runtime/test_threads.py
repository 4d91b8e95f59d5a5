import threading
import time

import pytest

from circuitwidth import InputError
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import in_background


def test_a_thread_that_cannot_start_ends_the_others_and_names_the_option(monkeypatch):
    job, start, started = Job(60, 0), threading.Thread.start, []

    def start_only_two(thread):
        if len(started) == 2:
            raise RuntimeError("can't start new thread")
        started.append(thread)
        start(thread)

    def call():
        while not job.expired():
            time.sleep(0.001)

    monkeypatch.setattr(threading.Thread, "start", start_only_two)
    with pytest.raises(InputError, match="--threads"):
        in_background([call] * 5, job)
    assert job.interrupted
    assert not any(thread.is_alive() for thread in started)
