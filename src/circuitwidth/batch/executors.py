"""Where a batch runs: local processes, or a Dask cluster."""

import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import parent_process
from typing import Any

from circuitwidth.errors import InputError, missing_extra, quote

_CONNECT_SECONDS = 10


class LocalPool(ProcessPoolExecutor):
    """Workers leave Ctrl-C to the parent, and never outlive it."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers, initializer=_start_worker)

    def kill(self) -> None:
        """Before Python 3.14, the executor has no public way to stop a running call."""
        for process in list((self._processes or {}).values()):
            process.kill()
        self.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """The cluster's executor, and how many threads its workers have."""
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler", "dask", "dask[distributed]") from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quote(address)}: {error}") from None
    with client:
        yield client.get_executor(pure=False), max(1, sum(client.nthreads().values()))
