"""One call in a forked process, for when there are too many calls to import Qiskit for each."""

import multiprocessing
import resource
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

_MOST_BYTES = 8 << 30


def forked(call: Callable[[], Any], seconds: float) -> Any:
    """Its value, or else a string that says why there is none. This process must not have run Qiskit's threads."""

    def child(pipe: Connection) -> None:
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
        try:
            pipe.send(call())
        except Exception as error:
            pipe.send(f"{type(error).__name__}: {error}")

    ours, theirs = multiprocessing.Pipe(False)
    process = multiprocessing.get_context("fork").Process(target=child, args=[theirs])
    process.start()
    theirs.close()
    outcome = "crashed"
    with suppress(EOFError):
        outcome = ours.recv() if ours.poll(seconds) else "out of time"
    process.kill()
    process.join()
    return outcome
