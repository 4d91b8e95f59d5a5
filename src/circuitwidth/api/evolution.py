"""Which of its two meanings an evolution gate has, and telling the user."""

from dataclasses import replace
from typing import Any

from circuitwidth.errors import InputError, Note, quote, warn
from circuitwidth.model.opening import has_inexact_formula
from circuitwidth.model.program import Evolution, Program

_EXACT = "a PauliEvolutionGate was taken exactly, as in Qiskit's Statevector, but a device runs its product formula"
_IN_A_SIMULATION = f'{_EXACT}; choose with evolution="exact" or evolution="formula" (--evolution)'
_IN_A_POLYNOMIAL = f"{_EXACT}; decompose the gate to take that"
KEPT_FORMULA = 'each PauliEvolutionGate is taken as its product formula, as on a device and with evolution="formula"'


def checked_evolution(evolution: Any) -> Evolution | None:
    if evolution is not None and not (isinstance(evolution, str) and evolution in ("exact", "formula")):
        raise InputError(f"the evolution must be 'exact' or 'formula', not {quote(str(evolution))}")
    return evolution  # type: ignore[return-value]


def with_evolution(program: Program, evolution: Any, note: Note = warn) -> Program:
    """The program as a simulation is to take it. With no choice, it is exact, with a note if that matters."""
    chosen = checked_evolution(evolution)
    if chosen is None and has_inexact_formula(program):
        note(_IN_A_SIMULATION)
    return replace(program, evolution=chosen or "exact")


def note_exact_evolution(program: Program, note: Note) -> None:
    """For a polynomial, which offers no choice."""
    if has_inexact_formula(program):
        note(_IN_A_POLYNOMIAL)
