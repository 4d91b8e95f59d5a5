"""Circuits of H and phase gates, to and from their polynomials."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import Layout, wire_numbers
from circuitwidth.model.layout import check as check_layout
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import Program
from circuitwidth.model.terms import Coefficient, Term, Terms, add_term, settle
from circuitwidth.runtime.polling import Check, checked

# Phase gates by their numbers of wires and their coefficients.
NAMED_GATES: dict[tuple[int, Coefficient], str] = {
    (1, 1): "z",
    (1, Fraction(1, 2)): "s",
    (1, Fraction(3, 2)): "sdg",
    (1, Fraction(1, 4)): "t",
    (1, Fraction(7, 4)): "tdg",
    (2, 1): "cz",
    (3, 1): "ccz",
}


class Gate(NamedTuple):
    """H if there is no coefficient; otherwise the phase exp(i*pi*coefficient) when all its wires are 1."""

    wires: tuple[int, ...]
    coefficient: Coefficient | None = None


@dataclass(frozen=True)
class Circuit:
    qubits: int
    gates: Sequence[Gate]
    # Swaps take no gate: this is the wire on which each qubit is read out, if they are permuted.
    outputs: Sequence[int] | None = None
    cleared: frozenset[int] = field(default=frozenset(), kw_only=True)  # the qubits that are reset at the start
    is_rounded: bool = field(default=False, kw_only=True, compare=False)  # whether rewriting rounded any angle
    program: Program | None = field(default=None, kw_only=True, compare=False, repr=False)  # what was rewritten


def realise(polynomial: Polynomial, layout: Layout) -> Circuit:
    """The circuit with this polynomial and these wires. Each term acts as soon as its symbols have started."""
    order = check_layout(ConnectionGraph.of(polynomial), layout)
    wire_of = wire_numbers(layout)
    width = len(layout)
    step_of = [0] * len(order)
    for step, v in enumerate(order[width:], 1):
        step_of[v] = step
    hadamards = [Gate((wire,)) for wire in range(width)]
    steps = [hadamards.copy(), *([hadamards[wire_of[v]]] for v in order[width:])]
    for term, coefficient in polynomial.terms.items():
        wires = tuple(sorted([wire_of[v] for v in term]))
        if len(wires) != 2 or wires[0] != wires[1]:
            steps[max([step_of[v] for v in term], default=0)].append(Gate(wires, coefficient))
    return Circuit(width, list(chain(*steps, hadamards)))


def extract(circuit: Circuit, bare: bool = False, check: Check = bool) -> tuple[Polynomial, Layout]:
    """The circuit's polynomial, and the layout that the circuit itself is.

    A wire's own first and last H are its end gates, and a pair H H is added where one is missing.
    With `bare`, one H is added at each end instead, as in the paper.
    """
    if bare:
        before = after = [Gate((wire,)) for wire in range(circuit.qubits)]
    else:
        before, after = _missing_ends(circuit)
    gates = [*before, *circuit.gates, *after]
    hadamards_left = [0] * circuit.qubits
    for wires, coefficient in gates:
        if coefficient is None:
            hadamards_left[wires[0]] += 1

    names: list[str] = []
    layout: list[list[int]] = [[] for _ in range(circuit.qubits)]
    current = [0] * circuit.qubits
    terms: Terms = {}
    summed: set[Term] = set()
    for wires, coefficient in checked(gates, check):
        if coefficient is not None:
            term = (current[wires[0]],) if len(wires) == 1 else tuple(sorted([current[wire] for wire in wires]))
            if term in terms:
                summed.add(term)
            add_term(terms, term, coefficient)
            continue
        wire = wires[0]
        hadamards_left[wire] -= 1
        if hadamards_left[wire]:
            symbol = len(names)
            if layout[wire]:
                terms[current[wire], symbol] = 1
            names.append(f"q{wire}_{len(layout[wire])}")
            layout[wire].append(symbol)
            current[wire] = symbol
    settle(terms, summed)
    return Polynomial(names, terms), layout


def _missing_ends(circuit: Circuit) -> tuple[list[Gate], list[Gate]]:
    gate_count = [0] * circuit.qubits
    opens, closes = [False] * circuit.qubits, [False] * circuit.qubits
    for wires, coefficient in circuit.gates:
        for wire in wires:
            if not gate_count[wire]:
                opens[wire] = coefficient is None
            closes[wire] = coefficient is None
            gate_count[wire] += 1
    before, after = [], []
    for wire, count in enumerate(gate_count):
        pair = [Gate((wire,))] * 2
        if not opens[wire]:
            before += pair
        # A lone H cannot be both ends, and on an idle wire one pair serves as both.
        if count == 1 or (count and not closes[wire]):
            after += pair
    return before, after
