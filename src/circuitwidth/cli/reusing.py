"""The `reuse` command."""

from collections.abc import Iterator
from typing import Any

import click

from circuitwidth.api import reusing
from circuitwidth.api.reuse_result import OUTPUT_KINDS, ReuseResult
from circuitwidth.cli import narrowing, options
from circuitwidth.cli.summary import wire_lines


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
def reuse(**settings: Any) -> None:
    """Keep the output distribution on fewer qubits, by measuring and resetting.

    Example: circuitwidth reuse examples/qaoa.qasm -o reused.qasm
    """
    narrowing.run(reusing.reuse, OUTPUT_KINDS, _last_lines, **settings)


def _last_lines(result: ReuseResult) -> Iterator[str]:
    yield ""
    yield from wire_lines([list(map(str, wire)) for wire in result.wires])
