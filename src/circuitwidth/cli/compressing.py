"""The `compress` command."""

from collections.abc import Iterator
from typing import Any

import click

from circuitwidth.api import compressing
from circuitwidth.api.compress_result import OUTPUT_KINDS, CompressResult
from circuitwidth.cli import narrowing, options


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
def compress(**settings: Any) -> None:
    """Get the same distribution from far fewer qubits, by decoding.

    The Clifford gates are done classically, so the new circuit does not test them on a device.

    Example: circuitwidth compress examples/adder.qasm -o small.qasm3
    """
    narrowing.run(compressing.compress, OUTPUT_KINDS, _last_lines, **settings)


def _last_lines(result: CompressResult) -> Iterator[str]:
    yield f"Two-qubit gates: {result.input_two_qubit_gates:,} -> {result.two_qubit_gates:,}."
    yield "It assumes the input |0...0> and no noise. Decode its outcomes by the `outputs` that -o writes."
