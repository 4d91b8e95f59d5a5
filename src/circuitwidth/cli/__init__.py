"""The command: arguments, progress and printing."""

import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

import click

from circuitwidth import __version__
from circuitwidth.cli.console import BAD_INPUT, CLOSED_PIPE, INTERNAL_ERROR, INTERRUPTED, complain
from circuitwidth.errors import InputError

_HOMES = {
    "solve": "solving",
    "reuse": "reusing",
    "compress": "compressing",
    "verify": "checking",
    "extract": "solving",
    "witness": "checking",
    "gap": "evaluating",
    "amplitude": "evaluating",
    "expectation": "evaluating",
    "probabilities": "sampling",
    "sample": "sampling",
    "estimate": "estimating",
    "hardness": "reducing",
    "draw": "solving",
    "batch": "batches",
}


@contextmanager
def _exit_statuses() -> Iterator[None]:
    """Python ends with 1 on any error, and here that means "no"."""
    try:
        try:
            yield
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except (SystemExit, click.ClickException, click.exceptions.Exit):
        raise
    except BrokenPipeError:
        os._exit(CLOSED_PIPE)
    except KeyboardInterrupt:
        os._exit(INTERRUPTED)  # a sampler's thread cannot be stopped, and an ordinary exit would wait for it
    except BaseException as error:  # a Rust panic is not an Exception
        is_expected = isinstance(error, (InputError, OSError, MemoryError))
        with suppress(OSError):
            complain(_cause(error) if is_expected else _internal_error(error))
        sys.exit(BAD_INPUT if is_expected else INTERNAL_ERROR)


def _cause(error: BaseException) -> str:
    return "the machine ran out of memory" if isinstance(error, MemoryError) else str(error)


def _internal_error(error: BaseException) -> str:
    import traceback

    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{os.path.basename(frame.filename)}, line {frame.lineno}"
    return f"this is a bug in circuitwidth, and no answer: {type(error).__name__}: {error} ({place})"


class _Commands(click.Group):
    """Loads only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_HOMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return getattr(import_module(f"{__name__}.{_HOMES[cmd_name]}"), cmd_name) if cmd_name in _HOMES else None

    def invoke(self, ctx: click.Context) -> None:
        with _exit_statuses():  # Click would give a closed pipe or an interrupt the status 1
            super().invoke(ctx)


@click.group(
    "circuitwidth",
    _Commands,
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True, "max_content_width": 110},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def commands() -> None:
    """Find the circuit with the fewest qubits for a polynomial, a graph or a quantum circuit, with proof.

    INPUT is a file in any supported format, or - for standard input.

    Example: circuitwidth solve examples/cubic.poly
    """


def main() -> None:
    # Large inputs make millions of small objects and no cycles, so frequent collections only cost time.
    gc.set_threshold(1_000_000, 50, 100)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with _exit_statuses():
        commands(prog_name="circuitwidth")
