"""The `compress` command."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from circuitwidth.api import compressing
from circuitwidth.api.compress_result import CompressResult, output_kind
from circuitwidth.cli import console, options
from circuitwidth.cli.summary import narrowing_lines
from circuitwidth.errors import located
from circuitwidth.formats.files import label


@click.command()
@options.circuit_source
@click.option("-k", "at_most", type=int, metavar="K", help="Use up to K qubits, for fewer two-qubit gates.")
@options.time_limit(60)
@options.memory_limit
@options.threads
@options.seed
@options.verbose
@options.output("Write by extension: .qasm3 or .json.", multiple=True)
@options.circuit_reading
@options.as_json
def compress(source: str, output: Sequence[Path], reading: options.Reading, as_json: bool, **settings: Any) -> None:
    """Get the same distribution from far fewer qubits, by decoding.

    The Clifford gates are done classically, so the new circuit does not test them on a device.

    Example: circuitwidth compress examples/adder.qasm -o small.qasm3
    """
    for path in output:
        output_kind(path)
        console.require_folder(path)
    program = reading.as_written(source)
    with console.bounds_line() as progress, located(label(source)):
        result = compressing.compress(program, progress=progress, **settings)
    for path in output:
        result.save(path)
    for note in result.notes:
        console.note(note)
    console.report(as_json, result.to_dict() if as_json else {}, "\n".join(_summary(result, settings["at_most"])))
    console.exit_by_answer(result.interrupted, settings["at_most"], result.answer)


def _summary(result: CompressResult, at_most: int | None) -> Iterator[str]:
    yield from narrowing_lines(result, at_most)
    yield f"Two-qubit gates: {result.input_two_qubit_gates:,} -> {result.two_qubit_gates:,}."
    yield "It assumes the input |0...0> and no noise. Decode its outcomes by the `outputs` that -o writes."
