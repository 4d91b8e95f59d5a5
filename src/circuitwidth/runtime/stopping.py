"""Telling the calls that run on an executor to stop. Cancelling a future only keeps its call from starting."""

import os
import tempfile
import threading
from collections import deque
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from circuitwidth.runtime.executors import Cluster

_SECONDS_TO_TELL_DASK = 2  # a worker that is lost must not hold up the interrupt
_STOPPED: deque[str] = deque(maxlen=256)  # the latest keys, in this process


class StopSignal(NamedTuple):
    """It goes with each call. Threads share our memory, Dask passes it on, and a pool of processes sees a file go."""

    key: str
    file: Path | None

    @classmethod
    def of(cls, cluster: Cluster) -> "StopSignal":
        key = os.urandom(16).hex()
        if isinstance(cluster.executor, ProcessPoolExecutor):
            with suppress(OSError):
                file = Path(tempfile.gettempdir(), f"circuitwidth-{key}")
                file.touch(exist_ok=False)
                return cls(key, file)
        return cls(key, None)

    def is_set(self) -> bool:
        return self.key in _STOPPED or (self.file is not None and not self.file.exists())

    def set(self, cluster: Cluster, has_calls: bool) -> None:
        """Always call it at the end, which also removes the file."""
        if self.file is not None:
            self.file.unlink(missing_ok=True)
        if not has_calls:
            return
        _stop(self.key)
        if cluster.client is not None and not cluster.has_failed:
            messenger = threading.Thread(target=self._tell_dask, args=[cluster], daemon=True)
            messenger.start()
            messenger.join(_SECONDS_TO_TELL_DASK)

    def _tell_dask(self, cluster: Cluster) -> None:
        with suppress(Exception):  # the cluster may be gone, and its calls with it
            cluster.client.run(_stop, self.key, on_error="ignore")


def _stop(key: str) -> None:
    _STOPPED.append(key)
