"""A circuit drawn in a terminal."""

from circuitwidth.draw.grid import Column, GridCell, columns, folded
from circuitwidth.draw.labels import printable
from circuitwidth.model.circuit import Circuit

_LONGEST_NAME = 12


def as_text(circuit: Circuit, wires: list[list[str]], page: int = 100) -> str:
    grid = columns(circuit, [[printable(name, _LONGEST_NAME) for name in wire] for wire in wires])
    widths = [max((len(_mark(cell)) for cell in column.values()), default=0) + 1 for column in grid]
    pages = []
    for run in folded(widths, page - 6):
        lines = []
        for wire in range(circuit.qubits):
            marks = (_mark(grid[i].get(wire)).center(widths[i] - 1, "─") for i in run)
            below = (("│" if _goes_down(grid[i], wire) else "").center(widths[i] - 1) for i in run)
            lines += [f"q{wire:<2} ─{'─'.join(marks)}─", f"     {' '.join(below)}".rstrip()]
        pages.append("\n".join(lines[:-1]))
    return "\n\n".join(pages)


def _mark(cell: GridCell | None) -> str:
    if cell is None:
        return "─"
    return {"box": f"[{cell.text}]", "name": cell.text, "dot": "●", "crossing": "┼"}[cell.kind]


def _goes_down(column: Column, wire: int) -> bool:
    return wire in column and (column[wire].reach > 0 or column[wire].kind == "crossing")
