"""The gap by summing out one symbol at a time, in tables with an axis for each symbol still needed."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import Coefficient, phase_factor
from circuitwidth.rewriting.scaled import Scaled

_INTEGER_BITS = 62
_STEPS_BETWEEN_RESCALING = 16
_CONTIGUOUS_AXES = 7
_CANCELLATION = 2.0**-48
_SMALL_TABLE = 1 << 10


class _Table(NamedTuple):
    steps: list[int]  # the step at which each axis is summed out, falling, so the next is the last axis
    values: NDArray[Any]
    bits: int  # no entry is above 2^bits


def eliminate(polynomial: Polynomial, order: Sequence[int], integral: bool, gap: list[Scaled]) -> Iterator[int]:
    """Yields the size of each table as it goes, and appends the factors of the gap to `gap`."""
    step_of = {v: step for step, v in enumerate(order)}
    terms_at: list[list[tuple[list[int], Coefficient]]] = [[] for _ in order]
    for term, coefficient in polynomial.terms.items():
        first, *rest = sorted([step_of[v] for v in term])
        terms_at[first].append((rest, coefficient))
    tables_at: dict[int, list[_Table]] = {}
    exponent = 0
    for step, terms in enumerate(terms_at):
        tables = sorted(tables_at.pop(step, ()), key=lambda table: len(table.steps))
        table, shift = _sum_out(terms, tables, integral)
        exponent += shift
        if table.bits >= _STEPS_BETWEEN_RESCALING and table.values.dtype != object:
            table, shift = _rescaled(table)
            exponent += shift
        if table.steps:
            tables_at.setdefault(table.steps[-1], []).append(table)
        else:
            gap.append(Scaled(table.values.item(), 0, 0.0 if integral or table.values.item() else _CANCELLATION))
        yield table.values.size
    gap.append(Scaled(1, 2 * exponent))


def _sum_out(terms: list[tuple[list[int], Coefficient]], tables: list[_Table], integral: bool) -> tuple[_Table, int]:
    exponent = 0
    steps = sorted({s for rest, _ in terms for s in rest}.union(*(table.steps[:-1] for table in tables)), reverse=True)
    bits = 1 + sum(table.bits for table in tables)
    kind = complex if not integral else np.int64 if bits <= _INTEGER_BITS else object
    # A leading axis of length 1 keeps NumPy from turning a table with no symbols into a scalar.
    zero = np.ones((1,) * (len(steps) + 1), kind)
    one = zero.copy()
    for rest, coefficient in sorted(terms, key=lambda term: term[0][-1:]):
        shape = (1, *(2 if s in rest else size for s, size in zip(steps, one.shape[1:], strict=True)))
        if shape != one.shape:
            one = _widened(one, shape)
        one[(0, *(1 if s in rest else slice(None) for s in steps))] *= -1 if integral else phase_factor(coefficient)
    for table in tables:
        if table is tables[-1] and len(table.steps) > 2 * _CONTIGUOUS_AXES:
            # NumPy is quick only when the last axes of both operands match.
            zero, one = (_widened(a, a.shape[:-_CONTIGUOUS_AXES] + (2,) * _CONTIGUOUS_AXES) for a in (zero, one))
        values = table.values.reshape(1, *(2 if s in table.steps else 1 for s in steps), 2).astype(kind, copy=False)
        zero, one = zero * values[..., 0], one * values[..., 1]
        if not integral and len(tables) > 2:
            shift = math.frexp(max(np.abs(zero).max(), np.abs(one).max()))[1]
            zero, one, exponent = zero * 2.0**-shift, one * 2.0**-shift, exponent + shift
    if not integral and max(zero.size, one.size) <= _SMALL_TABLE:
        total = zero + one
        total[np.abs(total) < _CANCELLATION * np.abs(one)] = 0  # so that an amplitude of 0 is reported as 0
        return _Table(steps, total, bits), exponent
    if one.size < 1 << len(steps):
        return _Table(steps, zero + one, bits), exponent
    one += zero
    return _Table(steps, one, bits), exponent


def _widened(values: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    wide = np.empty(shape, values.dtype)
    wide[...] = values
    return wide


def _rescaled(table: _Table) -> tuple[_Table, int]:
    """Take a power of two out of the table, and return its exponent."""
    values = table.values
    if values.dtype == np.int64:
        common = int(np.bitwise_or.reduce(values, axis=None))
        shift = (common & -common).bit_length() - 1 if common else 0
        values >>= shift
        return table._replace(bits=int(np.abs(values).max()).bit_length()), shift
    parts = values.reshape(-1).view(np.float64)
    shift = max(-1000, int(np.frexp(max(parts.max(), -parts.min()))[1]))
    values *= 2.0**-shift
    return table._replace(bits=1), shift
