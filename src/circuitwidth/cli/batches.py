"""The `batch` command."""

import os
import sys
import time
from collections.abc import Generator
from contextlib import ExitStack, closing
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

import click

from circuitwidth.api.methods import METHODS
from circuitwidth.batches.instances import count_instances, instances
from circuitwidth.batches.library import checked
from circuitwidth.batches.resume import Done, replace_rows, skip_done
from circuitwidth.batches.schedule import run
from circuitwidth.batches.worker import Options, Row
from circuitwidth.cli import console, options
from circuitwidth.cli.summary import count
from circuitwidth.formats.files import cannot_write
from circuitwidth.runtime.executors import dask_executor


@click.command()
@click.argument("sources", metavar="INPUT...", nargs=-1, required=True)
@options.at_most
@options.method(METHODS)
@options.time_limit(60)
@options.memory_limit
@options.seed
@options.simplify
@click.option("--workers", "--threads", type=int, metavar="N", help="Processes; by default, one for each core.")
@options.scheduler
@options.output("Write here, or resume what is here.")
@options.reading
@click.option("--json", is_flag=True, hidden=True, expose_value=False)
def batch(
    sources: list[str],
    workers: int | None,
    scheduler: str | None,
    output: Path | None,
    reading: options.Reading,
    **settings: Any,
) -> None:
    """Solve many instances: one JSON line each, in input order.

    INPUT is a file, a folder, or - for a graph6 stream. The limits are for each instance.

    Example: circuitwidth batch examples/connected5.g6 -o widths.jsonl
    """
    format = reading.format
    question, local_workers = checked(
        Options(format, columns=reading.columns, **settings), workers, is_local=scheduler is None
    )
    stream = instances(sources, format, console.note, skip=output)
    done = skip_done(output, stream, question) if output else Done()
    if done.rows:
        console.note(f"resuming after the {count(done.rows, 'instance')} in {output}")
    # On one terminal, the rows themselves show the progress.
    shows_bar = sys.stderr.isatty() and (output is not None or not sys.stdout.isatty())
    total = count_instances(sources, format, output) if shows_bar else None
    started = time.monotonic()
    with ExitStack() as stack:
        executor, slots = stack.enter_context(dask_executor(scheduler)) if scheduler else (None, local_workers)
        if output and done.hurried:
            console.note(f"solving {count(len(done.hurried), 'instance')} again, as this run's time limit is longer")
            done = _solve_again(output, done, run(iter(done.hurried.values()), question, executor, workers or slots))
        finished, failures = done.rows, done.failures
        sink = stack.enter_context(_appending(output, done.size)) if output else sys.stdout
        show = stack.enter_context(console.live_line())
        for rows in stack.enter_context(closing(run(stream, question, executor, workers or slots))):
            sink.write("".join(row.text + "\n" for row in rows))
            sink.flush()
            finished += len(rows)
            failures += sum(row.failed for row in rows)
            if shows_bar:
                of_total = f" of {total:,}" if total else ""
                text = f"{finished:,}{of_total} done, {failures:,} failed, {time.monotonic() - started:.0f} s"
                show(text, finished / total if total else None)
    if failures:
        console.complain(f"{failures:,} of {count(finished, 'instance')} failed; their rows have the field `error`")
        raise SystemExit(console.BAD_INPUT)


def _solve_again(path: Path, done: Done, runs: Generator[list[Row], None, None]) -> Done:
    """The rows that are ready replace the old ones even if the run is cut short."""
    better: dict[int, Row] = {}
    try:
        with closing(runs):
            better.update(zip(done.hurried, chain.from_iterable(runs), strict=True))
    finally:
        done = replace_rows(path, done, better)
    return done


def _appending(path: Path, size: int) -> TextIO:
    try:
        if path.is_file():
            os.truncate(path, size)
        return path.open("a", encoding="ascii")
    except OSError as error:
        raise cannot_write(path, error) from None
