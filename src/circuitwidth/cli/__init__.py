"""The command: arguments, progress and printing."""

import gc
import io
import os
import sys
from contextlib import suppress
from importlib import import_module

import click

from circuitwidth import __version__
from circuitwidth.cli.console import BAD_INPUT, INTERRUPTED, complain
from circuitwidth.errors import InputError

_HOMES = {
    "solve": "solving",
    "reuse": "reusing",
    "verify": "checking",
    "extract": "solving",
    "witness": "checking",
    "gap": "evaluating",
    "amplitude": "evaluating",
    "estimate": "evaluating",
    "hardness": "reducing",
    "draw": "solving",
    "batch": "batches",
}


class _Commands(click.Group):
    """Loads only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_HOMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return getattr(import_module(f"{__name__}.{_HOMES[cmd_name]}"), cmd_name) if cmd_name in _HOMES else None

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except BrokenPipeError:
            raise  # Click ends quietly
        except (InputError, OSError, MemoryError) as error:
            complain("the machine ran out of memory" if isinstance(error, MemoryError) else str(error))
            sys.exit(BAD_INPUT)
        except KeyboardInterrupt:
            # A sampler's thread cannot be stopped, and an ordinary exit would wait for it.
            with suppress(OSError):
                sys.stdout.flush()
            os._exit(INTERRUPTED)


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
    commands(prog_name="circuitwidth")
