"""The commands about the paper's reductions."""

import re
from pathlib import Path
from typing import Any

import click

from circuitwidth import hardness as reductions
from circuitwidth.cli import console, options
from circuitwidth.cli.summary import count, wire_lines
from circuitwidth.errors import InputError, located
from circuitwidth.formats.files import integers, label, read_text
from circuitwidth.formats.results import layout_fields, parse_result

_cnf = click.argument("source", metavar="CNF")
_twin = click.option("--twin", type=(int, int), metavar="M N", help="The twin polynomial, of degree 2.")
Twin = tuple[int, int] | None


@click.group()
def hardness() -> None:
    """Run the paper's reductions from satisfiability.

    Example: circuitwidth hardness reduce examples/small.cnf
    """


@hardness.command()
@_cnf
@_twin
@options.output("Write the polynomial here.")
@options.as_json
def reduce(source: str, twin: Twin, output: Path | None, as_json: bool) -> None:
    """Print the polynomial of a formula.

    Example: circuitwidth hardness reduce examples/small.cnf -o small.poly
    """
    formula = reductions.read_formula(source, note=console.note)
    with located(label(source)):
        polynomial = reductions.reduce(formula, twin)
    k = reductions.twin_bounds(formula, twin, 0)[0] if twin else reductions.budget(formula)
    text = f"# The width is at most k = {k} if the formula is satisfiable.\n{polynomial}"
    console.write_or_print(
        text, output, as_json, {"symbols": len(polynomial.symbols), "terms": len(polynomial.terms), "k": k}
    )


@hardness.command()
@_cnf
@click.option("--assignment", required=True, metavar="LITERALS", help='Signed variable numbers, as in "1 -2 3".')
@_twin
@options.as_json
def encode(source: str, assignment: str, twin: Twin, as_json: bool) -> None:
    """Build the layout for an assignment, with no search.

    Example: circuitwidth hardness encode examples/small.cnf --assignment "1 -2 3"
    """
    formula = reductions.read_formula(source, note=console.note)
    # SAT solvers print `v 1 -2 3 0`.
    fields = re.sub(r"[,v\[\]]", " ", assignment.replace("−", "-")).split()
    literals = [literal for literal in integers(fields, 0) if literal]
    wires = reductions.encode(formula, literals, twin)
    satisfied = formula.satisfied(literals)
    headline = (
        f"{count(len(wires), 'wire')}; the assignment satisfies {satisfied} of {count(len(formula.clauses), 'clause')}."
    )
    console.report(as_json, {**layout_fields(wires), "satisfied": satisfied}, "\n".join([headline, *wire_lines(wires)]))


@hardness.command()
@_cnf
@click.argument("result")
@_twin
@options.as_json
def decode(source: str, result: str, twin: Twin, as_json: bool) -> None:
    """Read the assignment in a layout.

    Example: circuitwidth hardness decode examples/small.cnf small.json
    """
    formula = reductions.read_formula(source, note=console.note)
    with located(label(result)):
        assignment = reductions.decode(formula, parse_result(read_text(result, console.note))["wires"], twin)
    satisfied = formula.satisfied(assignment)
    text = f"{' '.join(map(str, assignment))}\nIt satisfies {satisfied} of {count(len(formula.clauses), 'clause')}."
    console.report(as_json, {"assignment": assignment, "satisfied": satisfied}, text)


@hardness.command()
@_cnf
@click.option("--satisfied", type=int, metavar="T", help="Clauses satisfied; by default, all.")
@_twin
@click.option("--epsilon", type=float, metavar="E", help="Take M and N for the ratio 49/48 - E.")
@options.as_json
def thresholds(source: str, satisfied: int | None, twin: Twin, epsilon: float | None, as_json: bool) -> None:
    """Print the paper's thresholds and the size of the polynomial, without building it.

    Example: circuitwidth hardness thresholds examples/small.cnf --satisfied 2 --twin 3 61
    """
    formula = reductions.read_formula(source, note=console.note)
    satisfied = len(formula.clauses) if satisfied is None else satisfied
    fields: dict[str, Any] = {"k": reductions.budget(formula), "threshold": reductions.threshold(formula, satisfied)}
    fields["symbols"], fields["terms"] = reductions.size(formula)
    if twin and epsilon is not None:
        raise InputError("give --twin or --epsilon, not both")
    if epsilon is not None:
        each, per_clause = reductions.twin_parameters(epsilon)
        fields |= {"M": each, "N": per_clause, "least_clauses": -(-each // per_clause)}
        twin = (each, per_clause) if fields["k"] // 6 >= fields["least_clauses"] else None
    if twin:
        fields["twin_upper"], fields["twin_lower"] = reductions.twin_bounds(formula, twin, satisfied)
        fields["twin_symbols"], fields["twin_terms"] = reductions.size(formula, twin)
    lines = (
        f"{name}: {'none, as it needs N > 60' if value is None else format(value, ',')}"
        for name, value in fields.items()
    )
    console.report(as_json, fields, "\n".join(lines))
