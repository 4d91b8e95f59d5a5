"""The arguments and options that several commands share."""

from collections.abc import Callable, Iterable
from functools import partial, wraps
from pathlib import Path
from typing import Any, NamedTuple

from click import argument, option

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
at_most = option("-k", "at_most", type=int, metavar="K", help="Ask whether K qubits are enough.")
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


def reading(command: Callable[..., None], only_circuits: bool = False) -> Any:
    """Gives the command the argument `reading`."""
    formats = [name for name, own in registry.FORMATS.items() if own.reader.startswith("circuits") or not only_circuits]
    ends = "The two columns of an edge list that hold the ends: titles, or numbers."

    @option("--format", metavar="F", help=f"Instead of detection: {', '.join(formats)}.")
    @option("--columns", metavar="A,B", help="Refused, since a circuit has no columns." if only_circuits else ends)
    @wraps(command)
    def with_reading(format: str | None, columns: str | None, **settings: Any) -> None:
        command(reading=Reading(format, registry.two_columns(columns)), **settings)

    return with_reading


circuit_reading = partial(reading, only_circuits=True)


def method(names: Iterable[str]) -> Decorator:
    return option("--method", default="auto", metavar="M", help=f"One of {', '.join(names)}.")


def time_limit(default: float) -> Decorator:
    return option("--time-limit", type=float, default=default, metavar="S", help="Seconds; inf for none.")


def output(help: str, **settings: Any) -> Decorator:
    return option("-o", "--output", type=Path, metavar="FILE", help=help, **settings)
