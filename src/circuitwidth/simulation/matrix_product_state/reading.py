"""Amplitudes and expectation values of a settled state."""

from collections.abc import Sequence

import numpy as np

from circuitwidth.model.observables import MATRICES, Letters
from circuitwidth.runtime.polling import Check
from circuitwidth.simulation.matrix_product_state.factoring import Tensor
from circuitwidth.simulation.matrix_product_state.meter import SECONDS_PER_CALL, SECONDS_PER_MULTIPLY_ADD
from circuitwidth.simulation.matrix_product_state.state import ChainState

_OUTPUTS_AT_ONCE = 512
_CALLS_PER_SITE = 5
_SECONDS_PER_OUTPUT_AND_SITE = 3e-8
_ARRAYS = {letter: np.array(entries, complex).reshape(2, 2) for letter, entries in MATRICES.items()}


def seconds_for_amplitudes(state: ChainState, outputs: int) -> float:
    for_one = _SECONDS_PER_OUTPUT_AND_SITE * len(state.single) + SECONDS_PER_MULTIPLY_ADD * state.chain.entries
    return outputs * for_one + _CALLS_PER_SITE * SECONDS_PER_CALL * len(state.single)


def amplitudes_of(state: ChainState, outputs: Sequence[int], wire_of: Sequence[int], check: Check) -> list[complex]:
    found: list[complex] = []
    qubit_on, length = np.argsort(wire_of), len(wire_of) // 8 + 1
    for first in range(0, len(outputs), _OUTPUTS_AT_ONCE):
        some = outputs[first : first + _OUTPUTS_AT_ONCE]
        packed = np.frombuffer(b"".join([output.to_bytes(length, "little") for output in some]), np.uint8)
        values = np.unpackbits(packed.reshape(len(some), -1), axis=1, bitorder="little").T[qubit_on]
        vectors, rows = np.full((len(some), 1), state.phase), np.arange(len(some))
        for wire, qubit in enumerate(state.single):
            vectors = vectors * np.array(qubit)[values[wire], None] if qubit else vectors
        for place, tensor in zip(state.chain.places, state.chain.tensors, strict=True):
            check()
            both = (vectors @ tensor.reshape(len(tensor), -1)).reshape(len(some), 2, -1)
            vectors = both[rows, values[state.wire_at[place]]]
        found += vectors.ravel().tolist()
    return found


class TermReader:
    """A term is a factor from its single qubits, and a word on some sites in a row. Words share their beginnings."""

    def __init__(self, state: ChainState, terms: Sequence[Letters], wire_of: Sequence[int]) -> None:
        self._state = state
        self._terms = [self._split([(wire_of[q], letter) for q, letter in term]) for term in terms]
        self._words = sorted({(first, word) for _, first, word in self._terms})

    @property
    def seconds(self) -> float:
        costs = [
            _CALLS_PER_SITE * SECONDS_PER_CALL + SECONDS_PER_MULTIPLY_ADD * tensor.size * sum(tensor.shape)
            for tensor in self._state.chain.tensors
        ]
        before = np.cumsum([0, *costs]).tolist()
        parts = zip(self._words, self._shared(), strict=True)
        return float(sum(before[first + len(word)] - before[first + shared] for (first, word), shared in parts))

    def values(self, check: Check) -> list[float]:
        chain, found, shared = self._state.chain, {}, self._shared()
        kept: list[Tensor] = []  # the environments after the letters that the next word has too
        for (first, word), own, next_own in zip(self._words, shared, [*shared[1:], 0], strict=False):
            environment = kept[-1] if own else np.diag(chain.weights[first] ** 2).astype(complex)
            for tensor, letter in zip(chain.tensors[first + own : first + len(word)], word[own:], strict=True):
                check()
                ket = (environment @ tensor.reshape(len(tensor), -1)).reshape(tensor.shape)
                ket = ket if letter == "I" else _ARRAYS[letter] @ ket
                environment = tensor.reshape(-1, tensor.shape[2]).conj().T @ ket.reshape(-1, tensor.shape[2])
                kept += [environment] * (len(kept) < next_own)
            del kept[next_own:]
            found[first, word] = float(environment.trace().real)
        return [factor * found[first, word] for factor, first, word in self._terms]

    def _shared(self) -> list[int]:
        """For each word, how many letters it has in common with the one before it."""
        pairs = zip([(-1, ""), *self._words], self._words, strict=False)
        return [_common_length(word, other) if first == start else 0 for (start, other), (first, word) in pairs]

    def _split(self, letters: Sequence[tuple[int, str]]) -> tuple[float, int, str]:
        state, factor, on_sites = self._state, 1.0, {}
        for wire, letter in letters:
            if qubit := state.single[wire]:
                (zero, one), (a, b, c, d) = qubit, MATRICES[letter]
                factor *= (zero.conjugate() * (a * zero + b * one) + one.conjugate() * (c * zero + d * one)).real
                factor /= (zero.conjugate() * zero + one.conjugate() * one).real
            else:
                on_sites[state.chain.site(state.place_of[wire])] = letter
        sites = range(min(on_sites), max(on_sites) + 1) if on_sites and factor else range(0)
        return factor, sites.start, "".join([on_sites.get(site, "I") for site in sites])


def _common_length(word: str, other: str) -> int:
    length = min(len(word), len(other))
    return next((place for place in range(length) if word[place] != other[place]), length)
