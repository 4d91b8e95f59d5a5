"""Local worker processes. They leave Ctrl-C to the parent, and never outlive it."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any

_PR_SET_PDEATHSIG = 1
_SECONDS_TO_CLOSE = 1  # the executor's thread needs milliseconds, unless it is stuck


class _FreshProcess(SpawnProcess):
    """A new interpreter that does not run the user's script again, so the script needs no guard."""

    def start(self) -> None:
        script = sys.modules["__main__"]
        sys.modules["__main__"] = ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = script


class _FreshContext(SpawnContext):
    Process = _FreshProcess


class LocalPool(ProcessPoolExecutor):
    def __init__(self, workers: int) -> None:
        # Forking is quickest, but the child would wait for ever on the threads that Qiskit may have started.
        self._is_forked = sys.platform == "linux" and "qiskit" not in sys.modules
        context = multiprocessing.get_context("fork") if self._is_forked else _FreshContext()
        super().__init__(workers, context, _start_worker)

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        if self._is_forked:
            return super().submit(function, *arguments)
        return super().submit(_call, _Parcel((function, arguments)))

    def kill(self) -> None:
        """Before Python 3.14, the executor has no public way to stop a running call."""
        processes = list((self._processes or {}).values())
        for process in processes:
            process.kill()
        for process in processes:
            process.join()
        # Ctrl-C can leave a future locked, and the executor's thread would then never end.
        manager: Any = self._executor_manager_thread
        self.shutdown(wait=False, cancel_futures=True)
        if manager:  # at exit, Python writes to a pipe that this thread may be closing
            manager.join(_SECONDS_TO_CLOSE)


class _Parcel:
    """Takes the classes that the user's script defines along, since a fresh process cannot import them."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __reduce__(self) -> tuple[Any, ...]:
        data = pickle.dumps(self.content)
        if b"__main__" in data:
            import dill

            data = dill.dumps(self.content, recurse=True)
        return bytes, (data,)


def _call(parcel: Any) -> Any:
    """The parcel arrives as bytes."""
    function, arguments = pickle.loads(parcel)
    return function(*arguments)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # this holds even while native code keeps the thread below from running
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
