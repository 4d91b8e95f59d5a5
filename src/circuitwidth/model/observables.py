"""Observables: sums of terms, each a product of Pauli operators and projectors on single qubits."""

import cmath
from collections.abc import Iterable, Mapping

from circuitwidth import limits
from circuitwidth.errors import InputError, TooExpensive, quote

Letters = tuple[tuple[int, str], ...]  # a term's qubits in increasing order, with the letter on each; never I
Sum = dict[Letters, complex]
Observable = dict[Letters, float]

# By rows, under the names that Qiskit's `SparseObservable` gives them.
MATRICES: dict[str, tuple[complex, ...]] = {
    "X": (0, 1, 1, 0),
    "Y": (0, -1j, 1j, 0),
    "Z": (1, 0, 0, -1),
    "0": (1, 0, 0, 0),
    "1": (0, 0, 0, 1),
    "+": (0.5, 0.5, 0.5, 0.5),
    "-": (0.5, -0.5, -0.5, 0.5),
    "r": (0.5, -0.5j, 0.5j, 0.5),
    "l": (0.5, 0.5j, -0.5j, 0.5),
}
# A projector is half the sum of the identity and a Pauli operator with a sign.
_PROJECTORS = {"0": ("Z", 1), "1": ("Z", -1), "+": ("X", 1), "-": ("X", -1), "r": ("Y", 1), "l": ("Y", -1)}
_MOST_PROJECTORS = 10  # in a term that is multiplied out

# Relative to the largest coefficient. Qiskit drops whatever is below 1e-8, so for a small observable this grows.
_IMAGINARY_NOISE, _MOST_IMAGINARY_NOISE = 1e-8, 1e-4
_NAMED_LETTERS = 8  # of a term in a message


def from_label(label: str, qubits: int) -> Letters:
    """Qubit 0 is last."""
    if unknown := set(label) - {"I", *MATRICES}:
        raise InputError(f"the label {quote(label)} has {quote(min(unknown))}, which is none of I{''.join(MATRICES)}")
    if len(label) != qubits:
        raise InputError(f"the label {quote(label)} is for {len(label):,} qubit(s), and the circuit has {qubits:,}")
    return tuple([(q, letter) for q, letter in enumerate(reversed(label)) if letter != "I"])


def from_places(label: str, places: Iterable[int], qubits: int) -> Letters:
    """Letter i is on the i-th of the places, as in Qiskit's sparse lists."""
    places = list(places)
    if len(set(places)) != len(places) or len(places) != len(label):
        raise InputError(f"the label {quote(label)} needs another qubit for each of its letters")
    for q in places:
        require_qubit(q, qubits)
    return tuple(sorted((places[~back], letter) for back, letter in from_label(label, len(label))))


def require_qubit(q: int, qubits: int) -> None:
    if not 0 <= q < qubits:
        raise InputError(f"there is no qubit {q}: the circuit has {qubits:,}, numbered from 0")


def add(total: Sum, letters: Letters, coefficient: complex) -> None:
    total[letters] = total.get(letters, 0) + coefficient
    limits.OBSERVABLE_TERMS.check(len(total))


def hermitian(total: Mapping[Letters, complex]) -> Observable:
    limits.OBSERVABLE_LETTERS.check(sum(map(len, total)))
    if not all(map(cmath.isfinite, total.values())):
        raise InputError("a coefficient of the observable is not finite")
    largest = max((abs(value.real) for value in total.values()), default=0)
    noise = min(_IMAGINARY_NOISE * max(1, largest), _MOST_IMAGINARY_NOISE * largest)
    for letters, value in total.items():
        if abs(value.imag) > noise:
            raise InputError(f"the observable is not Hermitian: {name_of(letters)} has the coefficient {value:g}")
    return {letters: float(value.real) for letters, value in total.items() if value.real}


def projectors_in(letters: Letters) -> int:
    """Of a term that is to be multiplied out."""
    count = sum([letter in _PROJECTORS for _, letter in letters])
    if count > _MOST_PROJECTORS:
        raise TooExpensive(f"it takes no term with more than {_MOST_PROJECTORS} projectors")
    return count


def as_paulis(letters: Letters) -> list[tuple[float, Letters]]:
    if not projectors_in(letters):
        return [(1, letters)]
    paulis: list[tuple[float, Letters]] = [(1, ())]
    for q, letter in letters:
        pauli, sign = _PROJECTORS.get(letter, (letter, 0))
        parts = [(0.5, ()), (0.5 * sign, ((q, pauli),))] if sign else [(1, ((q, pauli),))]
        paulis = [(weight * factor, term + added) for weight, term in paulis for factor, added in parts]
    return paulis


def name_of(letters: Letters) -> str:
    names = [f"{letter}{q}" if letter in "XYZ" else f"{letter}_{q}" for q, letter in letters[:_NAMED_LETTERS]]
    return " ".join(names + ["..."] * (len(letters) > _NAMED_LETTERS)) or "I"
