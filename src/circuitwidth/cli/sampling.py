"""The `sample` command."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from heapq import nlargest
from itertools import chain
from pathlib import Path
from typing import Any

import click

from circuitwidth.api import sampling
from circuitwidth.cli import console, options, simulating
from circuitwidth.cli.summary import count
from circuitwidth.draw.labels import printable
from circuitwidth.errors import InputError
from circuitwidth.formats.files import PICTURES, write_whole
from circuitwidth.model.program import Program

_OUTPUTS = (".json", ".csv", *PICTURES)
_PRINTED_OUTCOMES = 32


@click.command()
@options.circuit_source
@click.option("--shots", default=1024, metavar="N", help="How often to run the circuit.")
@click.option("--seed", type=int, metavar="N", help="It gives the same counts on any number of threads or workers.")
@options.output("Write by extension: .json, .csv, or a histogram as .svg, .png or .pdf.", multiple=True)
@simulating.circuit_options
def sample(source: str, output: Sequence[Path], reading: options.Reading, as_json: bool, **settings: Any) -> None:
    """Draw exact samples from a circuit, which may be dynamic.

    Example: circuitwidth sample examples/qaoa.qasm --shots 1000 --seed 1
    """
    for path in output:
        _require_writable(path)
    program = reading.as_written(source)
    if isinstance(program, Program) and program.lists_qubit_0_first:
        console.note("outcomes have qubit 0 last, as in Qiskit; qsim's own strings have qubit 0 first")
    counts = simulating.answer(sampling.sample, source, program, as_json, settings)
    title = f"{count(settings['shots'], 'shot')}, {count(len(counts), 'outcome')}"
    for path in output:
        write_whole(path, _content(path.suffix.lower(), settings["shots"], counts, title))
    if as_json:
        sys.stdout.writelines(_as_json(settings["shots"], counts))
    else:
        print(f"{title}.", *_commonest(counts), *(f"Wrote {printable(str(path))}." for path in output), sep="\n")


def _require_writable(path: Path) -> None:
    if path.suffix.lower() not in _OUTPUTS:
        raise InputError(f"the output must end in one of {' '.join(_OUTPUTS)}", source=str(path))
    if path.suffix.lower() in PICTURES:
        from circuitwidth.draw.figure import require_drawable

        require_drawable("both")
    console.require_folder(path)


def _content(kind: str, shots: int, counts: dict[str, int], title: str) -> Iterable[str] | bytes:
    if kind == ".json":
        return _as_json(shots, counts)
    if kind == ".csv":
        return chain(["outcome,count\n"], (f"{outcome},{times}\n" for outcome, times in counts.items()))
    from circuitwidth.draw.figure import stack
    from circuitwidth.draw.histogram import HistogramPanel

    return stack([HistogramPanel(counts)], title, kind[1:])


def _as_json(shots: int, counts: dict[str, int]) -> Iterator[str]:
    """In parts, since the whole text would take as much memory again as the counts. A key needs no escapes."""
    yield f'{{"shots": {shots}, "counts": {{'
    for place, (outcome, times) in enumerate(counts.items()):
        yield f'{", " if place else ""}"{outcome}": {times}'
    yield "}}\n"


def _commonest(counts: dict[str, int]) -> Iterator[str]:
    rows = nlargest(_PRINTED_OUTCOMES, counts.items(), key=lambda row: row[1])
    for outcome, times in rows:
        yield f"  {outcome}  {times:>{len(f'{rows[0][1]:,}')},}"
    if len(counts) > len(rows):
        yield f"  and {len(counts) - len(rows):,} more; --json or -o gives them all"
