"""The commands that turn an input into a layout, a picture or a polynomial."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from circuitwidth.api import solving
from circuitwidth.api.result import Result, output_kind
from circuitwidth.cli import console, options
from circuitwidth.cli.summary import count, summary
from circuitwidth.draw.labels import printable
from circuitwidth.errors import located
from circuitwidth.formats.files import label
from circuitwidth.runtime.budget import Progress


def _solve_and_save(
    source: str, format: str | None, outputs: Sequence[Path], view: str, settings: dict[str, Any]
) -> Result:
    for output in outputs:
        output_kind(output, view)
        console.require_folder(output)
    value = solving.read(source, format, note=console.note)
    with console.live_line() as show:

        def progress(state: Progress) -> None:
            text = f"width {state.lower_bound} to {state.width}, {state.method}, {state.seconds:.1f} s"
            show(text, state.lower_bound / max(1, state.width))

        result = solving.solve(value, progress=progress, **settings)
    for output in outputs:
        result.save(output, view=view)
    return result


@click.command()
@options.source
@options.at_most
@options.method
@options.time_limit(60)
@options.memory_limit
@options.threads
@options.seed
@options.simplify
@click.option(
    "-v", "--verbose", is_flag=True, help="Print each step, its time, the bounds after it and why it was chosen."
)
@options.output("Write by extension: .qasm, .qasm3, .json, .svg, .png, .pdf or .tex.", multiple=True)
@options.format
@options.as_json
def solve(
    source: str, output: Sequence[Path], format: str | None, as_json: bool, verbose: bool, **settings: Any
) -> None:
    """Find the circuit with the fewest qubits.

    Example: circuitwidth solve examples/iqp.qasm -o narrow.qasm
    """
    result = _solve_and_save(source, format, output, "both", {**settings, "explain": console.log if verbose else None})
    fields = result.to_dict()
    print(json.dumps(fields) if as_json else summary(result, fields))
    if result.interrupted:
        raise SystemExit(console.INTERRUPTED)
    if "answer" in fields and not result.answer:
        raise SystemExit(console.UNDECIDED if result.answer is None else console.ANSWER_IS_NO)


@click.command()
@options.source
@options.output("A .svg, .png, .pdf or .tex file.", required=True)
@click.option("--view", default="both", metavar="V", help="What to draw: circuit, graph or both.")
@options.time_limit(10)
@options.simplify
@options.format
@options.as_json
def draw(source: str, output: Path, view: str, format: str | None, as_json: bool, **settings: Any) -> None:
    """Draw the narrowest circuit and the connection graph.

    Example: circuitwidth draw examples/cubic.poly -o cubic.svg
    """
    result = _solve_and_save(source, format, [output], view, settings)
    console.report(as_json, result.to_dict(), f"Wrote {printable(str(output))}: {count(result.width, 'wire')}.")
    if result.interrupted:
        raise SystemExit(console.INTERRUPTED)


@click.command()
@options.circuit_source
@click.option("--bare", is_flag=True, help="Add one H at each end of each wire, as the paper does.")
@options.output("Write the polynomial here.")
@options.format
@options.as_json
def extract(source: str, bare: bool, output: Path | None, format: str | None, as_json: bool) -> None:
    """Print a circuit's polynomial as canonical text.

    Example: circuitwidth extract examples/iqp.qasm -o iqp.poly
    """
    with located(label(source)):
        polynomial = solving.extract(solving.read(source, format, note=console.note), bare=bare)
    fields = {"symbols": len(polynomial.symbols), "terms": len(polynomial.terms)}
    console.write_or_print(str(polynomial), output, as_json, fields)
