"""Running one measurement in a process of its own, and printing tables."""

import json
import os
import platform
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).parent


class Run(NamedTuple):
    output: str | None  # None if it failed or ran out of time
    seconds: float
    megabytes: float

    def fields(self) -> dict[str, Any] | None:
        """The JSON on the last line of the output."""
        return json.loads(self.output.splitlines()[-1]) if self.output else None


def run(command: Sequence[object], timeout: float = 3600) -> Run:
    """The whole process's wall time and peak resident memory."""
    started = time.perf_counter()
    with subprocess.Popen(
        [*map(str, command)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        timer = threading.Timer(timeout, process.kill)
        timer.start()
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        timer.cancel()
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(None if status else output, time.perf_counter() - started, megabytes)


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
