"""The arguments and options that several commands share."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple

from click import argument, option

from circuitwidth.api.methods import METHODS
from circuitwidth.api.sources import as_value
from circuitwidth.cli import console
from circuitwidth.errors import located
from circuitwidth.formats import registry
from circuitwidth.formats.files import label
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import Program

Decorator = Callable[[Any], Any]

source = argument("source", metavar="INPUT")
circuit_source = argument("source", metavar="CIRCUIT")
as_json = option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
plan = option("--plan", is_flag=True, help="Plan for up to the time limit, print the cost, and run nothing.")
evolution = option(
    "--evolution", metavar="E", help="Take evolution gates as `exact`, the default, or as their product `formula`."
)
at_most = option("-k", "at_most", type=int, metavar="K", help="Ask whether K qubits are enough.")
method = option("--method", default="auto", metavar="M", help=f"One of {', '.join(METHODS)}.")
memory_limit = option("--memory-limit", type=float, metavar="MB", help="By default, half of the machine's memory.")
threads = option("--threads", type=int, metavar="N", help="By default, all cores.")
scheduler = option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, with the memory limit for each worker."
)
verbose = option(
    "-v",
    "--verbose",
    "explain",
    is_flag=True,
    callback=lambda _, __, flag: console.log if flag else None,
    help="Print each step, with its time and its reason.",
)
seed = option("--seed", default=0, metavar="N", help="On one thread, a seed always gives the same layout.")
simplify = option("--simplify", is_flag=True, help="First sum out the symbols that the path-sum rules can remove.")


class Reading(NamedTuple):
    """How the input is to be read."""

    format: str | None
    columns: tuple[str, str] | None

    def as_written(self, source: str) -> Polynomial | Program:
        return registry.read(source, self.format, console.note, self.columns)

    def as_value(self, source: str) -> Polynomial | Circuit:
        with located(label(source)):
            return as_value(self.as_written(source), console.note)


def reading(command: Callable[..., None]) -> Any:
    """Gives the command the argument `reading`."""

    @option("--format", metavar="F", help=f"Instead of detection: {', '.join(registry.FORMATS)}.")
    @option("--columns", metavar="A,B", help="The two columns of an edge list that hold the ends: titles, or numbers.")
    @wraps(command)
    def with_reading(format: str | None, columns: str | None, **settings: Any) -> None:
        command(reading=Reading(format, registry.two_columns(columns)), **settings)

    return with_reading


def time_limit(default: float) -> Decorator:
    return option("--time-limit", type=float, default=default, metavar="S", help="Seconds; inf for none.")


def output(help: str, **settings: Any) -> Decorator:
    return option("-o", "--output", type=Path, metavar="FILE", help=help, **settings)
