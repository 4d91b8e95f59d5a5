"""A result, told to a person."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from circuitwidth.api.result import Result
from circuitwidth.draw.labels import printable
from circuitwidth.draw.text import as_text
from circuitwidth.model.polynomial import GraphPolynomial

_MOST_WIRES_SHOWN = 40
_MOST_HEADS_SHOWN = 200
_MOST_NAMES_SHOWN = 16
_DRAWN_WIRES, _DRAWN_TERMS = 8, 40
_PROOFS = {
    "none": "nothing more",
    "degree": "the least degree",
    "clique": "a clique",
    "path cover": "the path cover bound",
    "cycles": "the path cover bound with cycles",
    "rectangles": "counting hand-overs in rectangles",
    "minor": "the least degree of a minor",
    "bramble": "a bramble",
    "forts": "disjoint forts",
    "nullity": "the nullity of a matrix",
    "matrix": "the nullity of a matrix",
    "spectral": "a spectral bound on separators",
    "ends": "counting ends, with exhaustive search (wavefront)",
    "wavefront": "exhaustive search (wavefront)",
    "clauses": "clause learning",
    "sat": "CP-SAT",
    "xp": "enumeration of witnesses (xp)",
    "fpt": "the paper's dynamic program (fpt)",
    "treewidth": "the treewidth (Korhonen's bag splitting)",
}


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def power_of_two(exponent: float) -> str:
    if float(exponent).is_integer() and 0 <= exponent <= 30:
        return f"{2 ** int(exponent):,}"
    return f"2^{exponent:.10g}"


def wire_lines(wires: list[list[str]], noun: str = "wire") -> Iterator[str]:
    for index, wire in enumerate(wires[:_MOST_WIRES_SHOWN]):
        half = _MOST_NAMES_SHOWN // 2
        shown = (
            wire
            if len(wire) <= _MOST_NAMES_SHOWN
            else [*wire[:half], f"({len(wire) - 2 * half:,} more)", *wire[-half:]]
        )
        yield (f"  q{index}: " if noun == "wire" else "  ") + " -> ".join(map(printable, shown))
    if len(wires) > _MOST_WIRES_SHOWN:
        yield f"  and {count(len(wires) - _MOST_WIRES_SHOWN, f'more {noun}')}; --json gives them all"


def summary(result: Result, fields: dict[str, Any]) -> str:
    if isinstance(result.polynomial, GraphPolynomial):
        return "\n".join(_about_a_graph(result, fields))
    blocks = ["\n".join([*_no_gain(result, fields), *_verdict(result, fields)]), "\n".join(wire_lines(fields["wires"]))]
    can_draw = (sys.stdout.encoding or "").lower().startswith("utf")
    if can_draw and 0 < result.width <= _DRAWN_WIRES and len(result.polynomial.terms) <= _DRAWN_TERMS:
        blocks.append(as_text(result.circuit, fields["wires"], max(40, shutil.get_terminal_size((100, 24)).columns)))
    blocks.append("\n".join(_gains(result, fields)))
    return "\n\n".join(filter(None, blocks))


def about_the_proof(result: Result, path: Path | None) -> str:
    if path is None:
        return ""
    shown, text = result.checkable_lower_bound, f"\n\nWrote {printable(str(path))}, a proof of the lower bound"
    if shown == result.lower_bound:
        return f"{text} {shown}."
    return f"{text} {shown}. The bound {result.lower_bound} is only claimed: no proof of it was found in time."


def _reason(proof: dict[str, Any]) -> str:
    if proof["kind"] != "reductions":
        return _PROOFS[proof["kind"]]
    return " and ".join(dict.fromkeys(["exact reductions", *map(_reason, proof["parts"])]))


def _about_a_graph(result: Result, fields: dict[str, Any]) -> Iterator[str]:
    if "answer" in fields:
        size = f"zero forcing set of {fields['at_most']:,} or fewer"
        answers = {True: f"Yes, there is a {size}.", False: f"No, there is no {size}."}
        yield answers.get(fields["answer"], f"Undecided whether there is a {size}.")
    reason = _reason(fields["proof"])
    if result.optimal:
        yield f"Zero forcing number {result.width}" + (f", proved by {reason}." if result.width else ".")
    else:
        yield f"Zero forcing number from {result.lower_bound} to {result.width}; the lower bound is by {reason}."
    vertices, edges = fields["symbols"], sum(len(term) == 2 for term in result.polynomial.terms)
    size = f"{vertices:,} {'vertex' if vertices == 1 else 'vertices'} and {count(edges, 'edge')}"
    yield f"{size}; {result.seconds:.2f} s{', interrupted' * result.interrupted}.\n"
    heads, hidden = result.heads[:_MOST_HEADS_SHOWN], result.width - _MOST_HEADS_SHOWN
    members = ", ".join(map(printable, heads)) + f", and {hidden:,} more" * (hidden > 0)
    yield f"A {'minimum ' * result.optimal}zero forcing set: {{{members}}}"
    yield "Its forcing chains:"
    yield from wire_lines(fields["wires"], "chain")


def _no_gain(result: Result, fields: dict[str, Any]) -> Iterator[str]:
    if result.width != result.input_qubits or result.log2_scale is None:
        return
    qubits = count(result.width, "qubit")
    found = f"its polynomial needs all {qubits}" if result.optimal else f"no circuit on fewer than {qubits} was found"
    yield f"Nothing is gained on this circuit: {found}."
    ideas = ["`circuitwidth reuse`, which measures and resets qubits"]
    ideas += ["a longer --time-limit"] * (not result.optimal)
    ideas += ["--simplify, which keeps only the amplitude"] * ("simplified" not in fields)
    yield f"Try {'; '.join([*ideas, '`circuitwidth amplitude` for the value itself'])}."


def _verdict(result: Result, fields: dict[str, Any]) -> Iterator[str]:
    if "answer" in fields:
        qubits = count(fields["at_most"], "qubit")
        answers = {True: f"Yes, it fits on {qubits}.", False: f"No, it does not fit on {qubits}."}
        yield answers.get(fields["answer"], f"Undecided whether it fits on {qubits}.")
    reason = _reason(fields["proof"])
    if result.optimal:
        yield f"Width {result.width}, proved optimal" + (f" by {reason}." if result.width else ".")
    else:
        yield f"Width {result.width}, not proved optimal: the lower bound is {result.lower_bound}, by {reason}."
    size = f"{count(fields['symbols'], 'symbol')} and {count(len(result.polynomial.terms), 'term')}"
    stage, ending = " after simplifying" * ("simplified" in fields), ", interrupted" * result.interrupted
    yield f"{size}{stage}; {result.seconds:.2f} s{ending}."


def _gains(result: Result, fields: dict[str, Any]) -> Iterator[str]:
    symbols, width, qubits, scale = fields["symbols"], result.width, result.input_qubits, result.log2_scale
    if scale is None:
        zero = "0, or below the rounding error of its angles" if "below_rounding_error" in fields else "exactly 0"
        yield f"The input's {'gap' if qubits is None else 'amplitude'} is {zero}."
        return
    phase = f" * exp({result.phase:.10g}i)" if result.phase else ""
    if qubits is None:
        yield f"This circuit's amplitude is <0|C|0> = gap / 2^(({symbols}+{width})/2)."
        if "simplified" in fields:
            yield f"The input's gap is 2^{scale:.10g}{phase} * <0|C|0>."
        elif width < symbols:
            yield f"The gap takes {power_of_two(symbols - width)} times fewer shots than with a qubit for each symbol."
        return
    yield f"Qubits: {qubits} -> {width}. The input's amplitude is 2^{scale:.10g}{phase} * <0|C|0>."
    if not width:
        yield "No circuit is left to run: that factor is the amplitude."
    elif scale:
        yield f"The same precision takes {power_of_two(2 * abs(scale))} times {'fewer' if scale < 0 else 'more'} shots."
