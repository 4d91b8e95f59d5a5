"""The bits that a file declares at its top level, which are the circuit's own, and how values get into them.

A value may be kept in a variable while its bit is overwritten, and a measurement may reach its bit only later, as
from a subroutine. So conditions are built on versions: each content of a bit has one, and so has each outcome.
"""

from collections.abc import Sequence
from typing import Any

from circuitwidth import limits
from circuitwidth.formats.circuits.qasm.cells import BitCells, Cell
from circuitwidth.formats.circuits.qasm.recording import Measurement, Recording
from circuitwidth.formats.circuits.qasm.values import MEASURED, UNSET, Outcome, Unknown
from circuitwidth.model import flow
from circuitwidth.model.conditions import Condition, Equals, bits_in, is_set, substituted
from circuitwidth.model.program import Register, Unkept


class CircuitBits:
    """If `is_literal`, a bit is never taken for the constant that was stored in it."""

    def __init__(self, is_literal: bool) -> None:
        self.registers: list[Register] = []
        self.unkept: Unkept | None = None
        self._is_literal = is_literal
        self._version_at: list[int] = []  # what each bit holds now
        self._used_at: list[int] = []  # the last version when an operation last read or wrote it; -1 if none has
        self._place_of: list[int | None] = []  # by version
        # Outcomes that are in no bit yet, each with the recording that has its measurement.
        self._loose: dict[int, tuple[Measurement, Recording]] = {}

    def __len__(self) -> int:
        return len(self._version_at)

    def declare(self, name: str, cells: BitCells) -> None:
        limits.BITS.check(len(self) + len(cells))
        self.registers.append(Register(name, range(len(self), len(self) + len(cells))))
        for cell in cells:
            cell.place = len(self)
            self._version_at.append(-1)
            self._used_at.append(-1)
            self.renew(cell, UNSET)

    def alias(self, name: str, cells: BitCells) -> None:
        places = [cell.place for cell in cells if cell.place is not None]
        if self._is_literal and len(places) == len(cells):
            self.registers.append(Register(name, places))

    def renew(self, cell: Cell, origin: Unknown = MEASURED) -> None:
        """The bit holds something new, of which nothing more is known."""
        assert cell.place is not None
        version = self._version_at[cell.place] = len(self._place_of)
        self._place_of.append(cell.place)
        cell.value = Outcome(origin.source, is_set(version))

    def measure(self, qubit: int, recording: Recording, line: int) -> Outcome:
        version = len(self._place_of)
        self._place_of.append(None)
        self._loose[version] = recording.add_measurement(qubit, line), recording
        return Outcome(MEASURED.source, is_set(version))

    def fence(self) -> None:
        """What follows may not happen, so no earlier measurement can be given its bit there."""
        self._loose.clear()

    def read(self, condition: Condition) -> Condition | None:
        """On the bits as they are now, for an operation that is recorded next; None if they no longer hold it."""
        places = {}
        for version in bits_in(condition):
            place = self._place_of[version]
            if place is None or self._version_at[place] != version:
                return None
            places[version] = place
            self._used_at[place] = len(self._place_of)
        return substituted(condition, lambda version: is_set(places[version]))

    def store(self, cells: Sequence[Cell], values: Sequence[Any], recording: Recording, line: int) -> None:
        """All at once."""
        pairs = list(zip(cells, values, strict=True))
        arriving: dict[int, Cell] = {}
        for cell, value in pairs:
            if (version := _version_of(value)) in self._loose:
                if arriving.setdefault(version, cell) is cell:
                    cell.value = value
        taking = set(arriving.values())
        others = [(cell, value) for cell, value in pairs if cell not in taking]
        needed = (bits_in(value.condition) for _, value in others if isinstance(value, Outcome))
        for place in {self._place_of[version] for versions in needed for version in versions} - {None}:
            self._used_at[place] = len(self._place_of)  # type: ignore[index]
        for version, cell in arriving.items():
            self._take_measurement(cell, version, recording, line)
        self._store_values(others, recording, line)

    def _take_measurement(self, cell: Cell, version: int, recording: Recording, line: int) -> None:
        """It writes the bit when it happens, so nothing may have used the bit since."""
        assert cell.place is not None
        measurement, holder = self._loose.pop(version)
        if holder is not recording or self._used_at[cell.place] > version:
            self._lose("this stores an outcome only after its bit was used again, or only under a condition", line)
        measurement.bit = self._place_of[version] = cell.place
        self._version_at[cell.place], self._used_at[cell.place] = version, version + 1

    def _store_values(self, pairs: Sequence[tuple[Cell, Any]], recording: Recording, line: int) -> None:
        places, sources = [], []
        for cell, value in pairs:
            assert cell.place is not None
            source = self.read(value.condition) if isinstance(value, Outcome) else bool(value)
            is_still_0 = self._used_at[cell.place] < 0 and not (self._is_literal or recording.is_conditional)
            if source is None or type(value) is Unknown:
                self._lose("this stores a value that is no formula of the bits as they are here", line)
            elif source is not False or not is_still_0:
                places.append(cell.place)
                sources.append(source)
        operations = flow.stores(places, sources, line)
        if operations is None:
            self._lose("this exchanges bits", line)
        recording.add_operations(operations or [])
        for place in places:
            self._used_at[place] = len(self._place_of)
        for cell, value in pairs:
            self.renew(cell, value if isinstance(value, Unknown) else MEASURED)
            if isinstance(value, int) and not self._is_literal:
                cell.value = value

    def _lose(self, cause: str, line: int) -> None:
        self.unkept = self.unkept or Unkept(cause, line)


def _version_of(value: Any) -> int:
    """-1 unless the value is just that of one version."""
    condition = value.condition if isinstance(value, Outcome) else None
    return condition.bits[0] if isinstance(condition, Equals) and condition.value == len(condition.bits) == 1 else -1
