"""The arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from click import argument, option

from circuitwidth.api.methods import METHODS
from circuitwidth.cli import console
from circuitwidth.formats.registry import FORMATS

Decorator = Callable[[Any], Any]

source = argument("source", metavar="INPUT")
circuit_source = argument("source", metavar="CIRCUIT")
format = option("--format", metavar="F", help=f"Instead of detection: {', '.join(FORMATS)}.")
as_json = option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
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


def time_limit(default: float) -> Decorator:
    return option("--time-limit", type=float, default=default, metavar="S", help="Seconds; inf for none.")


def output(help: str, **settings: Any) -> Decorator:
    return option("-o", "--output", type=Path, metavar="FILE", help=help, **settings)
