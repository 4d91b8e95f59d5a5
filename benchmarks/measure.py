"""Running one measurement in a process of its own, and printing tables."""

import json
import os
import platform
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

HERE = Path(__file__).parent

_SHARE_OF_THE_MEMORY = 0.5  # for a process and its children; a poor plan of a peer's would take the machine down
_SECONDS_BETWEEN_LOOKS = 0.1


class Run(NamedTuple):
    output: str | None  # None if it failed or ran out of time
    seconds: float
    megabytes: float

    def fields(self) -> dict[str, Any] | None:
        """The JSON on the last line of the output."""
        return json.loads(self.output.splitlines()[-1]) if self.output else None


def run(command: Sequence[object], timeout: float = 3600) -> Run:
    """The whole process's wall time and peak resident memory. Its children, such as cotengra's pool, end with it."""
    started, has_ended = time.perf_counter(), threading.Event()
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen([*map(str, command)], stdout=output, stderr=subprocess.DEVNULL, process_group=0)
        watcher = threading.Thread(target=_watch, args=(psutil.Process(process.pid), started + timeout, has_ended))
        watcher.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
        finally:
            has_ended.set()
            watcher.join()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(None if status else output.read(), seconds, megabytes)


def _watch(leader: psutil.Process, deadline: float, has_ended: threading.Event) -> None:
    most_bytes = _SHARE_OF_THE_MEMORY * psutil.virtual_memory().total
    while not has_ended.wait(_SECONDS_BETWEEN_LOOKS) and time.perf_counter() < deadline:
        with suppress(psutil.Error):
            if sum(process.memory_info().rss for process in [leader, *leader.children(True)]) > most_bytes:
                break
    with suppress(ProcessLookupError):
        os.killpg(leader.pid, signal.SIGKILL)


def circuitwidth(*arguments: object) -> Run:
    return run([sys.executable, "-m", "circuitwidth", *arguments])


def row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*titles: str) -> None:
    print()
    row(titles)
    row(["---"] * len(titles))


def figure(number: float | None) -> str:
    """Two significant digits, or a dash."""
    return (
        "–"
        if number is None
        else f"{number:,.0f}"
        if number >= 10
        else f"{float(f'{number:.2g}'):f}".rstrip("0").rstrip(".")
    )


def machine() -> str:
    return f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
