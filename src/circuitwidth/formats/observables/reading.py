"""An observable from text, or from any of Python's and Qiskit's objects for one."""

import sys
from collections.abc import Iterator, Mapping
from itertools import pairwise
from numbers import Integral, Number
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.observables.lists import is_list, read_list
from circuitwidth.formats.observables.sums import Formulas
from circuitwidth.formats.observables.tables import as_formula
from circuitwidth.formats.observables.tokens import plain, tokenize
from circuitwidth.model.observables import Letters, Observable, Sum, add, from_label, from_places, hermitian
from circuitwidth.runtime.collector import collector_paused

_KINDS = "a SparsePauliOp, a SparseObservable, a Pauli, a mapping from labels to coefficients, or text"


def from_text(text: str, qubits: int, note: Note) -> Observable:
    limits.OBSERVABLE_TEXT.check(len(text))
    text = plain(text, qubits)
    if not text.strip():
        raise InputError("the observable is empty")
    with collector_paused(), limits.nesting():
        reader = Formulas(tokenize(as_formula(text, note) or text, qubits, note), qubits)
        total = read_list(reader) if is_list(reader.tokens.tokens) else reader.sum()
        reader.expect("end", "+ or the end")
        return hermitian(total)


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
    if not isinstance(observable, SparseObservable):
        operator = observable if isinstance(observable, SparsePauliOp) else SparsePauliOp(observable)
        limits.OBSERVABLE_TERMS.check(len(operator))
        try:
            coefficients = operator.coeffs.astype(complex)
        except (TypeError, RuntimeError):
            raise InputError("a coefficient of the observable is unbound; give it a value first") from None
        if operator.coeffs.dtype != complex or operator.paulis.phase.any():
            operator = SparsePauliOp(operator.paulis, coefficients)
        observable = SparseObservable.from_sparse_pauli_op(operator)
    limits.OBSERVABLE_TERMS.check(observable.num_terms)
    limits.OBSERVABLE_LETTERS.check(len(observable.indices))
    letter_of = {int(kind): kind.label for kind in SparseObservable.BitTerm}
    pairs = list(zip(observable.indices[:].tolist(), map(letter_of.get, observable.bit_terms[:].tolist()), strict=True))
    terms: Any = (tuple(pairs[first:last]) for first, last in pairwise(observable.boundaries[:].tolist()))
    return zip(terms, observable.coeffs[:].tolist(), strict=True)
