"""A circuit as columns of cells, for the drawings that are tables: text and quantikz."""

from typing import NamedTuple

from circuitwidth.draw.labels import gate_label
from circuitwidth.model.circuit import Circuit


class GridCell(NamedTuple):
    kind: str  # box, dot, name, or crossing where a gate passes over a wire
    text: str = ""
    reach: int = 0  # how many wires down the gate's next cell is


Column = dict[int, GridCell]


def columns(circuit: Circuit, wires: list[list[str]]) -> list[Column]:
    """Each gate goes in the first column that is free over its whole height. A name follows its H."""
    result: list[Column] = []
    free = [0] * circuit.qubits
    names = [iter(wire) for wire in wires]

    def place(cells: Column) -> None:
        at = max(free[wire] for wire in cells)
        result.extend({} for _ in range(at + 1 - len(result)))
        result[at].update(cells)
        for wire in cells:
            free[wire] = at + 1

    for own, coefficient in circuit.gates[: len(circuit.gates) - circuit.qubits]:
        if coefficient is None:
            place({own[0]: GridCell("box", "H")})
            place({own[0]: GridCell("name", next(names[own[0]]))})
        elif own:
            label = gate_label(len(own), coefficient)
            cells = dict.fromkeys(range(own[0], own[-1]), GridCell("crossing"))
            cells |= {wire: GridCell("dot", reach=own[index + 1] - wire) for index, wire in enumerate(own[:-1])}
            place(cells | {own[-1]: GridCell("box", label) if label else GridCell("dot")})
    return [*result, dict.fromkeys(range(circuit.qubits), GridCell("box", "H"))]


def folded(widths: list[int], page: int) -> list[range]:
    """Runs of columns that are each at most a page wide."""
    runs, start, used = [], 0, 0
    for index, width in enumerate(widths):
        if used and used + width > page:
            runs.append(range(start, index))
            start, used = index, 0
        used += width
    return [*runs, range(start, len(widths))]
