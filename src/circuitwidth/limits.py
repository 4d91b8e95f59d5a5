"""The stated limits on input."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from circuitwidth.errors import InputError


class Limit(NamedTuple):
    most: int
    what: str

    def check(self, count: int, line: int | None = None) -> None:
        if count > self.most:
            size = f"{count:,}" if count < 10**30 else "more than 10^30"
            raise InputError(f"{size} {self.what}; the limit is {self.most:,}", line)

    def exceeded(self, line: int | None = None) -> InputError:
        return InputError(f"too many {self.what}; the limit is {self.most:,}", line)


FILE_BYTES = Limit(1 << 30, "bytes in the file")
SYMBOLS = Limit(10_000_000, "symbols")
TERMS = Limit(20_000_000, "terms")
EDGES = Limit(30_000_000, "edges in the connection graph")
DEGREE = Limit(1_000, "symbols in one term")
NESTING = Limit(150, "levels of nesting")
EXPANSION = Limit(2_000_000, "terms from multiplying out")
DIGITS = Limit(1_000, "digits in one number")
REUSED_QUBITS = Limit(30_000, "qubits in a circuit for reuse")
COMPRESSED_WIRES = Limit(20_000, "qubits in a circuit to compress, counting one anew after a measurement or a reset")
COMPRESSED_ROTATIONS = Limit(30_000, "non-Clifford rotations in a circuit to compress, once they are merged")
COMPRESSED_CONTROLS = Limit(9, "controls on a gate in a circuit to compress")
QUBITS = Limit(1_000_000, "qubits")
GATES = Limit(20_000_000, "gates")
DEFINED_GATES = Limit(10_000_000, "gates from expanding definitions")
FACTORS = Limit(100_000_000, "qubits in all gates together")
BITS = Limit(1_000_000, "bits")
EXPRESSION = Limit(100_000, "tokens in one expression")
EVALUATION = Limit(3_000_000, "steps in running one statement's loops and calls")
EXPONENT = Limit(1 << 20, "as the power of a gate")
DIAGONAL_EXPONENT = Limit(1 << 40, "as the power of a diagonal gate")
MATRIX_QUBITS = Limit(8, "qubits in a gate that needs its matrix")
PAIRS = Limit(200_000_000, "pairs of symbols in terms, counting repeats")
VARIABLES = Limit(10_000_000, "variables")
OBSERVABLE_TERMS = Limit(1_000_000, "terms in an observable")
OBSERVABLE_LETTERS = Limit(20_000_000, "letters other than I in an observable")
OBSERVABLE_TEXT = Limit(100_000_000, "characters in an observable")
DISTRIBUTION_QUBITS = Limit(24, "qubits for a list of all their probabilities")
SHOTS = Limit(10**15, "shots")
HEADER_BYTES = Limit(1 << 29, "bytes in the header of a proof or a checkpoint")
PIECE_BYTES = Limit(1 << 26, "bytes in one piece of a proof")


@contextmanager
def nesting() -> Iterator[None]:
    """For code that walks definitions and blocks by recursion."""
    try:
        yield
    except RecursionError:
        raise NESTING.exceeded() from None
