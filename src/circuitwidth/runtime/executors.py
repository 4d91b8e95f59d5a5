"""Running calls on any executor, and reaching a Dask cluster."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from circuitwidth.errors import ClusterLost, InputError, missing_extra, quote
from circuitwidth.runtime.machine import cores

T = TypeVar("T")

_CONNECT_SECONDS = 10
_WATCH_EVERY = 1
_FAILURES_PER_WORKER = 8  # four tries of the two calls that it has at a time
_ANSWER_SECONDS = 15  # a busy scheduler can be silent for a few
_SECONDS_WITHOUT_WORKERS = 20  # enough for a nanny to start a new one


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """The cluster's executor, and how many threads its workers have."""
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler", "dask", "dask[distributed]") from None
    logging.disable(logging.ERROR)  # Dask would print a traceback for each lost connection
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quote(address)}: {error}") from None
    try:
        yield client.get_executor(pure=False), Cluster(client.get_executor()).capacity()[0]
    finally:
        with suppress(Exception):  # there may be nobody left to say goodbye to
            client.close(timeout=_WATCH_EVERY)


class Cluster:
    """Any executor, and a watch on it: Dask waits for ever when its scheduler or its last worker is gone."""

    def __init__(self, executor: Executor) -> None:
        self.executor = executor
        self.client: Any = getattr(executor, "_client", None) if hasattr(executor, "_allowed_kwargs") else None
        self.has_failed = False
        self._failures = 0  # in a row
        self._asked = self._seen_workers = time.monotonic()
        self._threads: list[int] | None = None

    def capacity(self) -> tuple[int, int]:
        """How many calls it runs at once, and how many of them share the memory of one process, as last seen."""
        if self.client is not None:
            threads = (self.threads() if self._threads is None else self._threads) or [1]
            return sum(threads), max(threads)
        workers = getattr(self.executor, "_max_workers", None) or cores()
        return workers, workers if isinstance(self.executor, ThreadPoolExecutor) else 1

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        try:
            return self.executor.submit(function, *arguments)
        except BrokenExecutor:  # a process pool does not survive the death of a worker, so the rest is done here
            future: Future[T] = Future()
            future.set_result(function(*arguments))
            return future
        except Exception:
            self.check(now=True)
            raise

    def result(self, future: Future[T], fatal: type[Exception]) -> T | None:
        """None if the call has failed, and is to be made again. Dask has already retried what a lost worker had."""
        try:
            result = future.result()
        except fatal:
            raise
        except Exception as error:
            self.check(now=True)
            self._failures += 1
            if self._failures >= _FAILURES_PER_WORKER * self.capacity()[0]:
                raise ClusterLost(f"the workers keep failing: {type(error).__name__}: {error}") from None
            return None
        if result is not None:
            self._failures = 0
        return result

    def cancel(self, futures: Iterable[Future[T]]) -> None:
        for future in () if self.has_failed else futures:
            future.cancel()

    def threads(self) -> list[int]:
        """Of each worker."""
        try:
            if self.client.status == "running":
                self._threads = list(self.client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
                return self._threads
        except Exception:  # a closed connection, a timeout or a cancelled call
            pass
        self.has_failed = True
        raise ClusterLost("the connection to the Dask scheduler was lost")

    def check(self, now: bool = False) -> None:
        if self.client is None or not (now or time.monotonic() > self._asked + _WATCH_EVERY):
            return
        since, self._asked = self._asked, time.monotonic()
        if self.threads() or self._asked - since > _SECONDS_WITHOUT_WORKERS:  # then nobody was watching
            self._seen_workers = time.monotonic()
        elif time.monotonic() > self._seen_workers + _SECONDS_WITHOUT_WORKERS:
            raise ClusterLost(f"the Dask cluster has had no workers for {_SECONDS_WITHOUT_WORKERS} s")
