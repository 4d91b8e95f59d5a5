"""The commands `sample` and `probabilities`."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import nlargest
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import click

from circuitwidth.api import sampling
from circuitwidth.api.outputs import output_kind
from circuitwidth.cli import console, options, simulating
from circuitwidth.cli.summary import count
from circuitwidth.draw.labels import printable
from circuitwidth.errors import InputError, quote
from circuitwidth.formats.files import PICTURES, write_whole
from circuitwidth.model.program import Program

_OUTPUTS = (".json", ".csv", *PICTURES)
_WRITES = "Write by extension: .json, .csv, or a histogram as .svg, .png or .pdf."
_PRINTED_OUTCOMES = 32


@click.command()
@options.circuit_source
@click.option("--shots", default=1024, metavar="N", help="How often to run the circuit.")
@click.option("--seed", type=int, metavar="N", help="It gives the same counts on any number of threads or workers.")
@options.output(_WRITES, multiple=True)
@simulating.circuit_options
def sample(source: str, output: Sequence[Path], reading: options.Reading, as_json: bool, **settings: Any) -> None:
    """Draw exact samples from a circuit, which may be dynamic.

    Example: circuitwidth sample examples/qaoa.qasm --shots 1000 --seed 1
    """
    counts = simulating.answer(sampling.sample, source, _read(source, output, reading), as_json, settings)
    title = f"{count(settings['shots'], 'shot')}, {count(len(counts), 'outcome')}"
    _Outcomes(counts, title, f'"shots": {settings["shots"]}, "counts"', "count").report(output, as_json)


@click.command()
@options.circuit_source
@click.option("--qubits", metavar="0,3,4", help="Up to 24; the first is the last character. By default, all.")
@options.output(_WRITES, multiple=True)
@simulating.circuit_options
def probabilities(
    source: str, output: Sequence[Path], reading: options.Reading, as_json: bool, **settings: Any
) -> None:
    """Compute the exact distribution of some qubits.

    Final measurements are ignored.

    Example: circuitwidth probabilities examples/qaoa.qasm --qubits 0,3,4
    """
    from circuitwidth.api import probabilities

    settings["qubits"] = None if settings["qubits"] is None else _qubits_in(settings["qubits"])
    found = simulating.answer(probabilities.probabilities, source, _read(source, output, reading), as_json, settings)
    title = f"{count(len(next(iter(found))), 'qubit')}, {count(len(found), 'outcome')}"
    _Outcomes(found, title, '"probabilities"', "probability").report(output, as_json)


def _qubits_in(text: str) -> list[int]:
    words = re.split(r"[\s,;]+", text.strip().strip("[](), "))
    if not all(re.fullmatch("[0-9]{1,9}", word) for word in words):
        raise InputError(f"--qubits takes their numbers, as in 0,3,4, and not {quote(text)}")
    return list(map(int, words))


def _read(source: str, output: Sequence[Path], reading: options.Reading) -> object:
    for path in output:
        output_kind(path, _OUTPUTS)
        console.require_folder(path)
    program = reading.as_written(source)
    if isinstance(program, Program) and program.lists_qubit_0_first:
        console.note("outcomes have qubit 0 last, as in Qiskit; qsim's own strings have qubit 0 first")
    return program


class _Outcomes(NamedTuple):
    """With a count or a probability each."""

    numbers: Mapping[str, float]
    title: str
    fields: str  # of the JSON, up to the name of the numbers
    column: str

    def report(self, output: Sequence[Path], as_json: bool) -> None:
        for path in output:
            write_whole(path, self._content(path.suffix.lower()))
        if as_json:
            sys.stdout.writelines(self._as_json())
        else:
            print(f"{self.title}.", *self._commonest(), *(f"Wrote {printable(str(own))}." for own in output), sep="\n")

    def _content(self, kind: str) -> Iterable[str] | bytes:
        if kind == ".json":
            return self._as_json()
        if kind == ".csv":
            return chain([f"outcome,{self.column}\n"], (f"{key},{number}\n" for key, number in self.numbers.items()))
        from circuitwidth.draw.figure import stack
        from circuitwidth.draw.histogram import HistogramPanel

        return stack([HistogramPanel(self.numbers)], self.title, kind[1:])

    def _as_json(self) -> Iterator[str]:
        """In parts, since the whole text would take as much memory again as the numbers. A key needs no escapes."""
        yield f"{{{self.fields}: {{"
        for place, (outcome, number) in enumerate(self.numbers.items()):
            yield f'{", " if place else ""}"{outcome}": {number}'
        yield "}}\n"

    def _commonest(self) -> Iterator[str]:
        rows = nlargest(_PRINTED_OUTCOMES, self.numbers.items(), key=lambda row: row[1])
        for outcome, number in rows:
            text = f"{number:>{len(f'{rows[0][1]:,}')},}" if isinstance(number, int) else f"{number:.12g}"
            yield f"  {outcome}  {text}"
        if len(self.numbers) > len(rows):
            yield f"  and {len(self.numbers) - len(rows):,} more; --json or -o gives them all"
