"""`batch` for Python callers."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any

from circuitwidth.api.jobs import make_job, whole_number
from circuitwidth.api.methods import require_method
from circuitwidth.batches.instances import instances
from circuitwidth.batches.schedule import run
from circuitwidth.batches.worker import Options
from circuitwidth.errors import ignore_note
from circuitwidth.formats.registry import format_named, two_columns
from circuitwidth.runtime.machine import default_memory


def checked(options: Options, workers: int | None, is_local: bool) -> tuple[Options, int]:
    """A bad option is one error, not one for each instance. Local workers share the default memory."""
    require_method(options.method)
    format_named(options.format or "poly")
    whole_number(options.at_most or 0, "k", 0)
    job = make_job(options.time_limit, options.memory_limit, workers, seed=options.seed)
    if is_local and options.memory_limit is None:
        options = options._replace(memory_limit=default_memory() / 2**20 / job.threads)
    return options, job.threads


def batch(
    inputs: Iterable[Any],
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    format: str | None = None,
    method: str = "auto",
    at_most: int | None = None,
    time_limit: float | None = 60,
    memory_limit: float | None = None,
    seed: int = 0,
    simplify: bool = False,
    columns: Sequence[str | int] | None = None,
) -> Iterator[dict[str, Any]]:
    """Solve many instances, with one thread for each. It yields their dictionaries in order; a failure has an `error`.

    Args:
        inputs: Names of files and folders, or anything that `solve` takes.
        executor: Any `concurrent.futures.Executor`. By default, local processes.
        workers: How many instances to keep going. By default, one for each core.
        format, columns: As in `read`. By default they are detected.
        method: As in `solve`; "auto" by default.
        at_most: Ask only whether so many qubits are enough. By default, find the fewest.
        time_limit: In seconds for each instance; 60 by default, and None for no limit.
        memory_limit: In MB for each instance. By default, the workers share half of the machine's memory.
        seed: 0 by default.
        simplify: Whether to sum symbols out first. By default False.

    >>> import circuitwidth as cw
    >>> [row["width"] for row in cw.batch([cw.Polynomial.parse("a*b + b*c")], workers=1)]
    [1]

    See docs/commands.md, "batch", for the fields.
    """
    options = Options(format, method, at_most, time_limit, memory_limit, seed, simplify, two_columns(columns))
    options, workers = checked(options, workers, is_local=executor is None)
    stream = instances([inputs] if isinstance(inputs, (str, os.PathLike)) else inputs, format, ignore_note)
    return (json.loads(row.text) for rows in run(stream, options, executor, workers) for row in rows)
