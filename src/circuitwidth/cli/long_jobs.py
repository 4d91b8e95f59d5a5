"""Running a function that reports its fraction done, with a live line and perhaps on a cluster."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from typing import Any, TypeVar

from circuitwidth.cli import console
from circuitwidth.errors import located
from circuitwidth.formats.files import label

T = TypeVar("T")


def run_long_job(function: Callable[..., T], doing: str, source: str, value: object, settings: dict[str, Any]) -> T:
    with ExitStack() as stack:
        settings["executor"] = stack.enter_context(console.executor_at(settings.pop("scheduler")))
        show, started = stack.enter_context(console.live_line()), cache(time.monotonic)

        def progress(fraction: float) -> None:
            spent = time.monotonic() - started()
            left = f", about {spent * (1 - fraction) / fraction:,.0f} s left" if fraction and spent > 1 else ""
            show(f"{doing}, {fraction:.0%}{left}", fraction)

        with located(label(source)), console.warnings_as_notes():
            return function(value, progress=progress, **settings)
