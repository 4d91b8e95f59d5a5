"""The commands that check a layout or a witness."""

import csv
import math
from pathlib import Path

import click

from circuitwidth.api import verifying, witnesses
from circuitwidth.checking.results import Verdict
from circuitwidth.cli import console, options
from circuitwidth.cli.summary import count, wire_lines
from circuitwidth.draw.labels import printable
from circuitwidth.errors import InputError, located
from circuitwidth.formats.files import label
from circuitwidth.formats.results import layout_fields


@click.command()
@options.source
@click.argument("result")
@click.option("--proof", type=Path, metavar="FILE", help="Also check the lower bound, by what `solve --proof` wrote.")
@click.option("--strict", is_flag=True, help="Exit with status 1 unless the lower bound was checked too.")
@options.reading
@options.as_json
def verify(source: str, result: str, proof: Path | None, strict: bool, reading: options.Reading, as_json: bool) -> None:
    """Check a result or a written circuit against the input.

    RESULT is a .json file or a circuit that `solve`, `reuse` or `compress` wrote with -o.

    Example: circuitwidth verify examples/iqp.qasm narrow.qasm
    """
    verdict = _verify(source, result, proof, reading)
    console.report(as_json, verdict._asdict(), f"{'Valid' if verdict else 'Not valid'}: {printable(verdict.message)}.")
    is_only_claimed = strict and verdict.valid and not verdict.lower_bound_checked
    if is_only_claimed:
        console.note("no lower bound was checked, and --strict asks for that")
    if not verdict or is_only_claimed:
        raise SystemExit(console.ANSWER_IS_NO)


def _verify(source: str, result: str, proof: Path | None, reading: options.Reading) -> Verdict:
    written = reading.as_written(source)
    with located(label(source)), console.live_line() as show:
        return verifying.verify(
            written, result, proof=proof, progress=lambda done: show(f"checking the proof, {done:.0%}", done)
        )


def _names(text: str) -> list[str]:
    """Names between commas, in double quotes if they hold one."""
    try:
        return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), []) if name.strip()]
    except csv.Error:
        raise InputError("give the names on one line, between commas") from None


@click.command()
@options.source
@click.option("--heads", required=True, metavar="a,b", help="The first symbol of each wire.")
@click.option("--tails", metavar="c,d", help="The last symbol of each wire.")
@click.option("--trace", is_flag=True, help="Show each step of the greedy extension.")
@options.reading
@options.as_json
def witness(source: str, heads: str, tails: str | None, trace: bool, reading: options.Reading, as_json: bool) -> None:
    """Run the paper's greedy extension and Check.

    Example: circuitwidth witness examples/cubic.poly --heads a1,b1,c1 --trace
    """
    value = reading.as_value(source)
    steps: list[tuple[str, str]] = []
    ends = _names(heads), None if tails is None else _names(tails)
    wires, reason = witnesses.witness(value, *ends, trace=(lambda *step: steps.append(step)) if trace else None)
    lines = [f"{number}. {printable(v)} hands its wire to {printable(u)}" for number, (v, u) in enumerate(steps, 1)]
    traced = {"trace": steps} if trace else {}
    if wires is None:
        console.report(
            as_json, {"answer": False, "reason": reason, **traced}, "\n".join([*lines, f"No layout: {reason}."])
        )
        raise SystemExit(console.ANSWER_IS_NO)
    fields = layout_fields(wires)
    bits = math.log2(math.comb(fields["symbols"], len(wires))) * (1 + (tails is not None))
    lines += [f"A layout on {count(len(wires), 'wire')}, from a witness of {bits:.1f} bits:", *wire_lines(wires)]
    console.report(as_json, {**fields, "answer": True, **traced}, "\n".join(lines))
