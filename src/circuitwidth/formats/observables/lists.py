"""An observable as Python or JSON prints one: a list of terms, a mapping, or a `SparsePauliOp`."""

from collections.abc import Iterator

from circuitwidth.formats.observables.sums import Formulas
from circuitwidth.formats.observables.tables import coefficient_of
from circuitwidth.formats.observables.tokens import ObservableToken
from circuitwidth.model.observables import Letters, Sum, add, from_label, from_places

_CLASS = "SparsePauliOp"


def is_list(tokens: list[ObservableToken]) -> bool:
    kinds = (token for token in tokens if token.kind != "newline")
    first = next(kinds)
    if first.kind == "{" or first.text == _CLASS:
        return True
    second = next(kinds, first)
    return first.kind == "[" and (second.kind == "string" or (second.kind in "([" and next(kinds).kind == "string"))


def read_list(reader: Formulas) -> Sum:
    reader.skip_lines()
    total: Sum = {}
    for letters, coefficient in _printed(reader) if reader.next.text == _CLASS else _terms(reader):
        add(total, letters, coefficient)
    reader.skip_lines()
    return total


def _items(reader: Formulas) -> Iterator[None]:
    """Yields before each item between brackets."""
    if reader.next.kind not in ("(", "[", "{"):
        raise reader.unexpected("a list")
    with reader.brackets() as closing:
        while reader.next.kind != closing:
            yield
            if not reader.accept(","):
                break


def _terms(reader: Formulas) -> Iterator[tuple[Letters, complex]]:
    is_mapping = reader.next.kind == "{"
    for _ in _items(reader):
        if is_mapping:
            letters = _label(reader)
            reader.expect(":")
            yield letters, _coefficient(reader)
        elif reader.next.kind in ("(", "["):
            with reader.brackets():
                term = _pair(reader)
            yield term
        else:
            label = reader.next
            _label(reader)
            cause = "a list of labels could be a sum or several observables; join them by +, or give coefficients"
            raise reader.tokens.error(cause, label.start)


def _pair(reader: Formulas) -> tuple[Letters, complex]:
    """A label and its coefficient, with its qubits between them in a sparse list."""
    label = reader.expect("string", "a label in quotes")
    reader.expect(",")
    places = None
    if reader.next.kind == "[":
        places = [_qubit(reader) for _ in _items(reader)]
        reader.expect(",")
    with reader.at(label):
        text = label.text[1:-1]
        letters = from_label(text, reader.qubits) if places is None else from_places(text, places, reader.qubits)
    return letters, _coefficient(reader)


def _coefficient(reader: Formulas) -> complex:
    """JSON has no complex numbers, so they are often saved as strings."""
    if not (string := reader.accept("string")):
        return reader.number()
    with reader.at(string):
        return coefficient_of(string.text[1:-1])


def _qubit(reader: Formulas) -> int:
    if not (reader.next.text.isdigit() and len(reader.next.text) < 10):
        raise reader.unexpected("the number of a qubit")
    return int(reader.expect("number").text)


def _label(reader: Formulas) -> Letters:
    label = reader.expect("string", "a label in quotes")
    with reader.at(label):
        return from_label(label.text[1:-1], reader.qubits)


def _printed(reader: Formulas) -> list[tuple[Letters, complex]]:
    name = reader.take()
    if reader.next.kind != "(":
        raise reader.unexpected("'('")
    with reader.brackets():
        labels = [_label(reader)] if reader.next.kind == "string" else [_label(reader) for _ in _items(reader)]
        coefficients: list[complex] = [1] * len(labels)
        if reader.accept(","):
            if reader.next.text == "coeffs":
                reader.take()
                reader.expect("=")
            coefficients = [_coefficient(reader) for _ in _items(reader)]
    if len(coefficients) != len(labels):
        cause = f"there are {len(labels):,} label(s) and {len(coefficients):,} coefficient(s)"
        raise reader.tokens.error(cause, name.start)
    return list(zip(labels, coefficients, strict=True))
