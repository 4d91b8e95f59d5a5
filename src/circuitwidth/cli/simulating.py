"""What the commands that simulate share: their options, a live line, a cluster, and `--plan`."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache, partial
from typing import Any, TypeVar

from click import option

from circuitwidth.api.planning import plan
from circuitwidth.cli import console, options
from circuitwidth.errors import located
from circuitwidth.formats.files import label
from circuitwidth.runtime.units import duration, size
from circuitwidth.simulation.choosing import METHODS

T = TypeVar("T")

_EVOLUTION = "Take evolution gates as `exact`, the default, or as their product `formula`."


def limits(command: Callable[..., None]) -> Any:
    planning = option("--plan", is_flag=True, help="Plan for up to the time limit, print the cost, and run nothing.")
    shared = options.time_limit(600), options.memory_limit, options.threads, options.scheduler
    for decorator in reversed([*shared, planning, options.verbose, options.as_json]):
        command = decorator(command)
    return command


def circuit_options(command: Callable[..., None]) -> Any:
    command = option("--evolution", metavar="E", help=_EVOLUTION)(limits(options.circuit_reading(command)))
    return options.method(["auto", *METHODS])(command)


def answer(function: Callable[..., T], source: str, value: object, as_json: bool, settings: dict[str, Any]) -> T:
    """Calls the function; or with `--plan` prints what that would cost, and ends the command."""
    if not settings.pop("plan"):
        return _run(function, "running", source, value, settings)
    found = _run(partial(plan, function.__name__), "planning", source, value, settings)
    lines = [
        f"Method:         {found.method} ({found.way})",
        f"Multiply-adds:  2^{found.log2_multiply_adds:.1f}",
        f"Largest tensor: 2^{found.log2_largest_tensor} entries ({size(16 << found.log2_largest_tensor)})",
        f"Slices:         {found.slices:,}",
        f"Time:           about {duration(found.core_seconds)} on one core like this machine's",
    ]
    console.report(as_json, found.to_dict(), "\n".join(lines))
    raise SystemExit(0)


def _run(function: Callable[..., T], doing: str, source: str, value: object, settings: dict[str, Any]) -> T:
    with ExitStack() as stack:
        settings["executor"] = stack.enter_context(console.executor_at(settings.pop("scheduler")))
        show, started = stack.enter_context(console.live_line()), cache(time.monotonic)

        def progress(fraction: float) -> None:
            spent = time.monotonic() - started()
            left = f", about {duration(spent * (1 - fraction) / fraction)} left" if fraction and spent > 1 else ""
            show(f"{doing}, {fraction:.0%}{left}", fraction)

        with located(label(source)), console.warnings_as_notes():
            return function(value, progress=progress, **settings)
