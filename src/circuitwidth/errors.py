"""The one exception for bad input, and the way readers report what they had to choose."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Note = Callable[[str], None]


def ignore_note(message: str) -> None:
    """The library prints nothing unless asked."""


class InputError(ValueError):
    """Input that is malformed, ambiguous or past a stated limit."""

    def __init__(self, cause: str, line: int | None = None, source: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line
        self.source = source

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.source, f"line {self.line}" if self.line else None]))
        return f"{place}: {self.cause}" if place else self.cause


class ReadingWarning(UserWarning):
    """What would be a note, from a function that takes none."""


def warn(message: str) -> None:
    """A note as a warning, which points at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in (__package__, "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ReadingWarning, stacklevel=level)


class NotUnitary(InputError):
    """The circuit has no one matrix: it measures on the way, is opaque, or has an unbound parameter."""


class TooExpensive(InputError):
    """The work does not fit the limits on time or memory."""


class ClusterLost(InputError):
    """The cluster can run nothing more."""


@contextmanager
def located(source: str | None = None, line: int | None = None) -> Iterator[None]:
    """Give the input errors raised inside a file name or a line, unless they have one."""
    try:
        yield
    except InputError as error:
        error.source = error.source or source
        error.line = error.line or line
        raise


def quote(text: str) -> str:
    """A piece of the user's text for a message: short, and with control characters escaped."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def missing_extra(job: str, extra: str, package: str) -> InputError:
    return InputError(f"{job} needs the '{extra}' extra: pip install '{package}'")
