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
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

import psutil

HERE = Path(__file__).parent

_SHARE_OF_THE_MEMORY = 0.5  # for a process and its children; a poor plan of a peer's would take the machine down
_SECONDS_BETWEEN_LOOKS = 0.1


class Ending(StrEnum):
    FINISHED = "finished"
    OUT_OF_TIME = "out of time"
    OUT_OF_MEMORY = "out of memory"
    GAVE_UP = "gave up"
    CRASHED = "crashed"


class Run(NamedTuple):
    output: str | None  # None unless it finished
    seconds: float
    megabytes: float
    ending: Ending

    def fields(self) -> dict[str, Any] | None:
        """The JSON on the last line of the output."""
        return json.loads(self.output.splitlines()[-1]) if self.output else None


def run(command: Sequence[object], timeout: float = 3600) -> Run:
    """The whole process's wall time and peak resident memory. Its children, such as cotengra's pool, end with it.

    A worker that keeps its own time limit ends by SIGALRM. The last words of one that crashes go to standard error.
    """
    started, has_ended, words = time.perf_counter(), threading.Event(), [*map(str, command)]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors, ThreadPoolExecutor(1) as pool:
        process = subprocess.Popen(words, stdout=output, stderr=errors, process_group=0)
        watcher = pool.submit(_watch, psutil.Process(process.pid), started + timeout, has_ended)
        try:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
        finally:
            has_ended.set()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        last_words = (errors.read().strip().splitlines() or [f"exit status {process.returncode}"])[-1]
        ending = _ending(process.returncode, watcher.result(), last_words)
        if ending is Ending.CRASHED:
            print(f"crashed: {' '.join(words[1:])[:200]}: {last_words}", file=sys.stderr)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(None if status else output.read(), seconds, megabytes, ending)


def _watch(leader: psutil.Process, deadline: float, has_ended: threading.Event) -> Ending | None:
    """Why it ended the process, if it did."""
    most_bytes, ending = _SHARE_OF_THE_MEMORY * psutil.virtual_memory().total, None
    while not (ending or has_ended.wait(_SECONDS_BETWEEN_LOOKS)):
        if time.perf_counter() > deadline:
            ending = Ending.OUT_OF_TIME
        with suppress(psutil.Error):
            if sum(process.memory_info().rss for process in [leader, *leader.children(True)]) > most_bytes:
                ending = Ending.OUT_OF_MEMORY
    with suppress(ProcessLookupError):
        os.killpg(leader.pid, signal.SIGKILL)
    return ending


def _ending(status: int, stopped: Ending | None, last_words: str) -> Ending:
    if status == 0:
        return Ending.FINISHED
    if stopped or status == -signal.SIGALRM:
        return stopped or Ending.OUT_OF_TIME
    if last_words.startswith(Ending.GAVE_UP):
        return Ending.GAVE_UP
    return Ending.OUT_OF_MEMORY if "MemoryError" in last_words else Ending.CRASHED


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
