"""The table of a diagonal gate: an entry for each value of its operands, of which the first is bit 0."""

from circuitwidth.gates.rotations import CANCELLED, times, unit

Table = tuple[complex, ...]

MOST_OPERANDS = 6  # enough for a ladder of `cx` around a Pauli string of that weight
CZ: Table = (1, 1, 1, -1)


def flipped(table: Table, place: int) -> Table:
    return tuple([table[index ^ 1 << place] for index in range(len(table))])


def restricted(table: Table, place: int, value: int) -> Table:
    return tuple([entry for index, entry in enumerate(table) if index >> place & 1 == value])


def with_added(table: Table, place: int, source: int) -> Table:
    """With one operand read as its exclusive or with another, which may be a new last one."""
    size = max(len(table), 2 << source)
    return tuple([table[(index ^ (index >> source & 1) << place) % len(table)] for index in range(size)])


def merged(table: Table, other: Table, is_reversed: bool) -> Table:
    """Two gates on the same two operands."""
    return tuple(map(times, table, (other[0], other[2], other[1], other[3]) if is_reversed else other))


def is_cz(table: Table) -> bool:
    """Of a gate on two operands: whether it is CZ and a phase on each."""
    return abs(table[0] * table[3] + table[1] * table[2]) < CANCELLED


def is_product(table: Table) -> bool:
    """Of a gate on two operands: whether it is only a phase on each."""
    if abs(table[0] * table[3] - table[1] * table[2]) >= CANCELLED:
        return False
    return not times(times(table[0], table[3]), times(table[1], table[2]).conjugate()).imag


def phase_on(table: Table, place: int) -> complex:
    return times(table[1 << place], table[0].conjugate())


def phase_table(qubits: int, phase: complex) -> Table:
    """Of the gate that applies the phase where all its qubits are 1. Past `MOST_OPERANDS`, it is that entry alone."""
    return (phase,) if qubits > MOST_OPERANDS else (1,) * ((1 << qubits) - 1) + (phase,)


def at_angle(generator: Table, angle: float) -> Table:
    entry_of = {weight: unit(weight.real * angle) for weight in set(generator)}
    return tuple(map(entry_of.__getitem__, generator))
