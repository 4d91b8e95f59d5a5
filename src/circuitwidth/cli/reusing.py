"""The `reuse` command."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from circuitwidth.api import reusing
from circuitwidth.api.reuse_result import ReuseResult, output_kind
from circuitwidth.cli import console, options
from circuitwidth.cli.summary import narrowing_lines, wire_lines
from circuitwidth.errors import located
from circuitwidth.formats.files import label


@click.command()
@options.circuit_source
@click.option("-k", "at_most", type=int, metavar="K", help="Use up to K qubits, to make the circuit shallow.")
@click.option("--commute/--no-commute", default=True, help="Let gates that share an axis pass each other.")
@click.option("--feed-forward", is_flag=True, help="Also measure early, and put gates under conditions.")
@options.time_limit(60)
@options.memory_limit
@options.threads
@options.seed
@options.verbose
@options.output("Write by extension: .qasm, .qasm3, .json, .svg, .png or .pdf.", multiple=True)
@options.circuit_reading
@options.as_json
def reuse(source: str, output: Sequence[Path], reading: options.Reading, as_json: bool, **settings: Any) -> None:
    """Keep the output distribution on fewer qubits, by measuring and resetting.

    Example: circuitwidth reuse examples/qaoa.qasm -o reused.qasm
    """
    for path in output:
        output_kind(path)
        console.require_folder(path)
    program = reading.as_written(source)
    with console.bounds_line() as progress, located(label(source)):
        result = reusing.reuse(program, progress=progress, **settings)
    for path in output:
        result.save(path)
    for note in result.notes:
        console.note(note)
    console.report(as_json, result.to_dict(), "\n".join(_summary(result, settings["at_most"])))
    console.exit_by_answer(result.interrupted, settings["at_most"], result.answer)


def _summary(result: ReuseResult, at_most: int | None) -> Iterator[str]:
    yield from narrowing_lines(result, at_most)
    yield ""
    yield from wire_lines([list(map(str, wire)) for wire in result.wires])
