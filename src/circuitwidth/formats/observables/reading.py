"""An observable from text, or from any of Python's and Qiskit's objects for one."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from numbers import Integral, Number
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.observables.lines import check_lines
from circuitwidth.formats.observables.lists import is_list, read_list
from circuitwidth.formats.observables.sums import Formulas
from circuitwidth.formats.observables.tables import as_formula
from circuitwidth.formats.observables.tokens import plain, tokenize
from circuitwidth.model.observables import Letters, Observable, Sum, add, from_label, from_places, hermitian
from circuitwidth.runtime.collector import collector_paused

_KINDS = "a SparsePauliOp, a SparseObservable, a Pauli, a mapping from labels to coefficients, or text"


def from_text(text: str, qubits: int, note: Note) -> Observable:
    limits.OBSERVABLE_TEXT.check(len(text))
    notes: list[str] = []  # a guess is of no interest beside an error
    text = plain(text, qubits, notes.append)
    if not text.strip():
        raise InputError("the observable is empty")
    with collector_paused(), limits.nesting():
        reader = Formulas(tokenize(as_formula(text, qubits, notes.append) or text, qubits, notes.append), qubits)
        total = read_list(reader) if is_list(reader.tokens.tokens) else reader.sum()
        reader.expect("end", "+ or the end")
        check_lines(reader.tokens, qubits, notes.append)
        observable = hermitian(total)
    for message in notes:
        note(message)
    return observable


def from_object(observable: Any, qubits: int) -> Observable:
    """A string is one label here."""
    total: Sum = {}
    for letters, coefficient in _terms(observable, qubits):
        add(total, letters, coefficient)
    return hermitian(total)


def _terms(observable: Any, qubits: int) -> Iterator[tuple[Letters, complex]]:
    if isinstance(observable, str):
        return iter([(from_label(observable, qubits), 1)])
    if isinstance(observable, Mapping):
        observable = list(observable.items())
    if isinstance(observable, (list, tuple)) and all(isinstance(term, (list, tuple)) for term in observable):
        limits.OBSERVABLE_TERMS.check(len(observable))
        return (pair for term in observable for pair in _listed(term, qubits))
    if (library := sys.modules.get("qiskit.quantum_info")) is not None:
        if isinstance(observable, (library.Pauli, library.SparsePauliOp, library.SparseObservable)):
            return _of_qiskit(observable, qubits)
    raise InputError(f"an observable is {_KINDS}, not {type(observable).__name__}")


def _listed(term: Any, qubits: int) -> Iterator[tuple[Letters, complex]]:
    if len(term) not in (2, 3):
        raise InputError(f"a term is a label and its coefficient, not {quote(repr(term))}")
    if not isinstance(term[-1], Number):
        raise InputError(f"the coefficient of {quote(str(term[0]))} is not a number, but {quote(repr(term[-1]))}")
    try:
        coefficient = complex(term[-1])  # type: ignore[call-overload]
    except OverflowError:
        raise InputError(f"the coefficient of {quote(str(term[0]))} is too large") from None
    if len(term) == 2:
        yield from ((letters, weight * coefficient) for letters, weight in _terms(term[0], qubits))
        return
    label, places, _ = term
    if not (isinstance(label, str) and hasattr(places, "__len__") and all(isinstance(q, Integral) for q in places)):
        raise InputError(f"a sparse term is a label, its qubits and its coefficient, not {quote(repr(term))}")
    yield from_places(label, map(int, places), qubits), coefficient


def _of_qiskit(observable: Any, qubits: int) -> Iterator[tuple[Letters, complex]]:
    from qiskit.quantum_info import SparseObservable, SparsePauliOp

    if observable.num_qubits != qubits:
        sizes = f"the observable is for {observable.num_qubits:,} qubit(s), and the circuit has {qubits:,}"
        raise InputError(sizes + "; after transpiling, use its apply_layout" * (observable.num_qubits < qubits))
    if isinstance(observable, SparseObservable):
        limits.OBSERVABLE_LETTERS.check(len(observable.indices))
        letter_of = {int(kind): kind.label for kind in SparseObservable.BitTerm}
        letters = map(letter_of.__getitem__, observable.bit_terms[:].tolist())
        return _cut_up(observable.indices[:], letters, observable.boundaries[:], observable.coeffs[:])
    return _of_paulis(observable if isinstance(observable, SparsePauliOp) else SparsePauliOp(observable))


def _of_paulis(operator: Any) -> Iterator[tuple[Letters, complex]]:
    """Qiskit's own conversions look at each I, and on thousands of qubits take longer than the values."""
    import numpy as np

    try:
        coefficients = operator.coeffs.astype(complex)
    except (TypeError, RuntimeError):
        raise InputError("a coefficient of the observable is unbound; give it a value first") from None
    paulis = operator.paulis
    acts = paulis.x | paulis.z
    limits.OBSERVABLE_LETTERS.check(int(np.count_nonzero(acts)))
    rows, places = np.divmod(np.flatnonzero(acts), max(1, operator.num_qubits))
    letters = map("IXZY".__getitem__, (paulis.x[rows, places] + 2 * paulis.z[rows, places]).tolist())
    # `SparsePauliOp` keeps the phases of its Pauli operators in its coefficients.
    return _cut_up(places, letters, np.searchsorted(rows, np.arange(len(operator) + 1)), coefficients)


def _cut_up(
    places: Any, letters: Iterable[str], boundaries: Any, coefficients: Any
) -> Iterator[tuple[Letters, complex]]:
    limits.OBSERVABLE_TERMS.check(len(coefficients))
    pairs = list(zip(places.tolist(), letters, strict=True))
    terms = (tuple(pairs[first:last]) for first, last in pairwise(boundaries.tolist()))
    return zip(terms, coefficients.tolist(), strict=True)
