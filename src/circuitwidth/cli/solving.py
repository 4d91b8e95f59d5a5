"""The commands that turn an input into a layout, a picture or a polynomial."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from circuitwidth.api import solving
from circuitwidth.api.methods import METHODS
from circuitwidth.api.outputs import output_kind
from circuitwidth.api.result import OUTPUT_KINDS, Result
from circuitwidth.cli import console, options
from circuitwidth.cli.summary import about_the_proof, count, summary
from circuitwidth.draw.labels import printable
from circuitwidth.errors import located
from circuitwidth.formats.files import label, require_apart


def _solve_and_save(
    source: str, reading: options.Reading, outputs: Sequence[Path], view: str, settings: dict[str, Any]
) -> Result:
    for output in outputs:
        output_kind(output, OUTPUT_KINDS, view)
        console.require_folder(output)
    kept = {role: settings.get(role) for role in ("checkpoint", "proof")}
    require_apart(input=None if source == "-" else source, **kept)
    for output in outputs:
        require_apart(output=output, **kept)
    value = reading.as_value(source)
    with console.executor_at(settings.pop("scheduler", None)) as executor, console.bounds_line() as progress:
        result = solving.solve(value, progress=progress, executor=executor, **settings)
    if result.cluster_error:
        console.note(f"{result.cluster_error}; this is the best result so far")
    for output in outputs:
        result.save(output, view=view)
    return result


@click.command()
@options.source
@options.at_most
@options.method(METHODS)
@options.time_limit(60)
@options.memory_limit
@options.threads
@options.seed
@options.simplify
@click.option("--proof", type=Path, metavar="FILE", help="Write a proof of the lower bound, for `verify`.")
@click.option("--checkpoint", type=Path, metavar="FILE", help="Save the search here as it goes, and resume from it.")
@options.scheduler
@options.verbose
@options.output("Write by extension: .qasm, .qasm3, .json, .svg, .png, .pdf or .tex.", multiple=True)
@options.reading
@options.as_json
def solve(source: str, output: Sequence[Path], reading: options.Reading, as_json: bool, **settings: Any) -> None:
    """Find the circuit with the fewest qubits.

    Example: circuitwidth solve examples/iqp.qasm -o narrow.qasm
    """
    result = _solve_and_save(source, reading, output, "both", settings)
    fields = result.to_dict()
    print(json.dumps(fields) if as_json else summary(result, fields) + about_the_proof(result, settings["proof"]))
    console.exit_by_answer(result.interrupted, settings["at_most"], result.answer)


@click.command()
@options.source
@options.output("A .svg, .png, .pdf or .tex file.", required=True)
@click.option("--view", default="both", metavar="V", help="What to draw: circuit, graph or both.")
@options.time_limit(10)
@options.simplify
@options.reading
@options.as_json
def draw(source: str, output: Path, view: str, reading: options.Reading, as_json: bool, **settings: Any) -> None:
    """Draw the narrowest circuit and the connection graph.

    Example: circuitwidth draw examples/cubic.poly -o cubic.svg
    """
    result = _solve_and_save(source, reading, [output], view, settings)
    console.report(as_json, result.to_dict(), f"Wrote {printable(str(output))}: {count(result.width, 'wire')}.")
    if result.interrupted:
        raise SystemExit(console.INTERRUPTED)


@click.command()
@options.circuit_source
@click.option("--bare", is_flag=True, help="Add one H at each end of each wire, as the paper does.")
@options.output("Write the polynomial here.")
@options.reading
@options.as_json
def extract(source: str, bare: bool, output: Path | None, reading: options.Reading, as_json: bool) -> None:
    """Print a circuit's polynomial as canonical text.

    Example: circuitwidth extract examples/iqp.qasm -o iqp.poly
    """
    with located(label(source)):
        polynomial = solving.extract(reading.as_value(source), bare=bare)
    fields = {"symbols": len(polynomial.symbols), "terms": len(polynomial.terms)}
    console.write_or_print(str(polynomial), output, as_json, fields)
