"""A circuit as a LaTeX document that uses the quantikz package."""

import unicodedata

from circuitwidth.draw.grid import GridCell, columns, folded
from circuitwidth.draw.labels import printable
from circuitwidth.limits import Limit
from circuitwidth.model.circuit import Circuit

# TeX's memory and its largest length set these.
WIRES = Limit(100, "wires in a quantikz drawing")
GATES = Limit(5_000, "gates in a quantikz drawing")
_COLUMNS_PER_PAGE = 24
_GREEK = {
    mark: unicodedata.name(mark).split()[-1].lower().replace("lamda", "lambda") for mark in "αβγδεζηθικλμνξπρστυφχψω"
}


def as_quantikz(circuit: Circuit, wires: list[list[str]]) -> str:
    WIRES.check(circuit.qubits)
    GATES.check(len(circuit.gates))
    grid = columns(circuit, wires)
    pictures = []
    for run in folded([1] * len(grid), _COLUMNS_PER_PAGE) if circuit.qubits else ():
        rows = (
            " & ".join([rf"\lstick{{$q_{{{wire}}}$}}", *(_cell(grid[i].get(wire)) for i in run), r"\qw"])
            for wire in range(circuit.qubits)
        )
        pictures += [r"\begin{quantikz}[column sep=2.5mm]", " \\\\\n".join(rows), r"\end{quantikz}"]
    preamble = [
        r"\documentclass[border=2mm,multi=quantikz]{standalone}",
        r"\usepackage{tikz}",
        r"\usetikzlibrary{quantikz}",
    ]
    return "\n".join([*preamble, r"\begin{document}", *(pictures or ["No qubits."]), r"\end{document}", ""])


def _cell(cell: GridCell | None) -> str:
    if cell is None or cell.kind == "crossing":
        return r"\qw"
    if cell.kind == "dot":
        return rf"\ctrl{{{cell.reach}}}" if cell.reach else r"\control{}"
    if cell.kind == "box":
        return r"\gate{" + cell.text.replace("π", r"\pi ").replace("†", r"^\dagger") + "}"
    return rf"\push{{\texttt{{{_escaped(cell.text)}}}}} \qw"


def _escaped(name: str) -> str:
    return "".join(
        rf"\ensuremath{{\{_GREEK[mark]}}}" if mark in _GREEK else _as_ascii(mark) for mark in printable(name, 40)
    )


def _as_ascii(text: str) -> str:
    """Every mark that is not a letter or a digit goes in by its number, and any TeX engine can set the rest."""
    plain = text.encode("ascii", "namereplace").decode().removeprefix(r"\N")
    return "".join(mark if mark.isalnum() or mark == " " else rf"\char{ord(mark)}{{}}" for mark in plain)
