"""Exit statuses, and all that goes to the terminal."""

import json
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from circuitwidth.draw.labels import printable
from circuitwidth.errors import InputError, ReadingWarning
from circuitwidth.formats.files import write_whole
from circuitwidth.runtime.job import Progress

if TYPE_CHECKING:
    from concurrent.futures import Executor

ANSWER_IS_NO, BAD_INPUT, UNDECIDED, INTERRUPTED = 1, 2, 3, 130
INTERNAL_ERROR, CLOSED_PIPE = 70, 141  # as in sysexits.h, and as for SIGPIPE

_REDRAW_SECONDS = 0.1
Show = Callable[[str, float | None], None]


def complain(message: str) -> None:
    print(f"error: {printable(message)}", file=sys.stderr)


def note(message: str) -> None:
    print(f"note: {printable(message)}", file=sys.stderr)


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    with warnings.catch_warnings(action="always", category=ReadingWarning):
        warnings.showwarning = lambda message, *_, **__: note(str(message))
        yield


def log(line: str) -> None:
    print(line, file=sys.stderr)


def report(as_json: bool, fields: Mapping[str, Any], text: str) -> None:
    print(json.dumps(fields) if as_json else text)


def require_folder(output: Path | None) -> None:
    """Fail before a long search, not after it."""
    if output is not None and not output.parent.is_dir():
        raise InputError("cannot write it: there is no such folder", source=str(output))


def write_or_print(text: str, output: Path | None, as_json: bool, fields: Mapping[str, Any]) -> None:
    """Canonical text goes to the file if there is one, and else to standard output or into the JSON."""
    if output is None:
        report(as_json, {**fields, "polynomial": text}, text)
        return
    write_whole(output, text + "\n")
    report(as_json, fields, f"Wrote {printable(str(output))}: " + ", ".join(f"{k} {v:,}" for k, v in fields.items()))


@contextmanager
def live_line() -> Iterator[Show]:
    """A line of text with a bar, on standard error if that is a terminal. A quick job never shows it."""
    with ExitStack() as stack:
        display: Any = None
        next_redraw = time.monotonic() + 2 * _REDRAW_SECONDS if sys.stderr.isatty() else float("inf")

        def show(text: str, fraction: float | None) -> None:
            nonlocal display, next_redraw
            if time.monotonic() < next_redraw:
                return
            next_redraw = time.monotonic() + _REDRAW_SECONDS
            if display is None:
                display = stack.enter_context(_bar())
                display.add_task(text, total=None)
            total = None if fraction is None else 1
            display.update(display.task_ids[0], description=text, total=total, completed=fraction or 0, refresh=True)

        yield show


@contextmanager
def bounds_line() -> Iterator[Callable[[Progress], None]]:
    with live_line() as show:
        yield lambda now: show(
            f"width {now.lower_bound} to {now.width}, {now.method}, {now.seconds:.1f} s",
            now.lower_bound / max(1, now.width),
        )


@contextmanager
def executor_at(scheduler: str | None) -> "Iterator[Executor | None]":
    if not scheduler:
        yield None
        return
    from circuitwidth.runtime.executors import dask_executor

    with dask_executor(scheduler) as (executor, _):
        yield executor


def exit_by_answer(interrupted: bool, at_most: int | None, answer: bool | None) -> None:
    if interrupted:
        raise SystemExit(INTERRUPTED)
    if at_most is not None and not answer:
        raise SystemExit(UNDECIDED if answer is None else ANSWER_IS_NO)


def _bar() -> Any:
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(20), progress.TextColumn("{task.description}", markup=False)
    return progress.Progress(
        *columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
    )
