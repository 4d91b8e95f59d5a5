"""The circuit with each segment labelled by its symbol. Long circuits fold, and huge ones are summarised."""

from bisect import bisect_right
from typing import TYPE_CHECKING, NamedTuple

from circuitwidth.draw.labels import gate_label, printable
from circuitwidth.draw.style import INCHES_PER_UNIT, LONGEST_NAME, tint, wire_colour
from circuitwidth.model.circuit import Circuit, Gate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_WIRES = 80
_PAGE = 44.0
_MOST_ROWS = 130
_BOX = 0.52
_DOT_PITCH = 0.34
_LETTER = 0.17
_MARGIN = 1.2


class Placed(NamedTuple):
    gate: Gate
    x: float
    width: float


class CircuitPanel:
    def __init__(self, circuit: Circuit, wires: list[list[str]]) -> None:
        self.qubits = circuit.qubits
        self.names = [[printable(name, LONGEST_NAME) for name in wire] for wire in wires]
        self.placed = self._place(circuit, max(1, _MOST_ROWS // (self.qubits + 1)) * _PAGE)
        self.length = max(item.x + item.width for item in self.placed) + 0.2
        self.pages = int(self.length // _PAGE) + 1
        total = sum(bool(gate.wires) for gate in circuit.gates)
        self.caption = f"the first {len(self.placed):,} of {total:,} gates" if len(self.placed) < total else ""
        self.units = (min(self.length, _PAGE) + _MARGIN + 0.3, self.pages * (self.qubits + 1) - 0.4)
        self.inches = (self.units[0] * INCHES_PER_UNIT, self.units[1] * INCHES_PER_UNIT)

    def _place(self, circuit: Circuit, longest: float) -> list[Placed]:
        free = [0.0] * self.qubits
        label_end = [0.0] * self.qubits
        names = [iter(wire) for wire in self.names]
        placed = []
        closing = len(circuit.gates) - self.qubits
        for index, gate in enumerate(circuit.gates):
            if not gate.wires:
                continue
            if index == closing:
                free = [max(*free, *label_end)] * self.qubits
            span = range(gate.wires[0], gate.wires[-1] + 1)
            x = max(free[wire] for wire in span)
            label = _label(gate)
            width = room = max(_BOX, _LETTER * len(label) + 0.25) + 0.16 if label else _DOT_PITCH
            if gate.coefficient is None:
                x = max(x, label_end[span[0]])
                room += _LETTER * len(next(names[span[0]], "")) + 0.15
            if x % _PAGE + (room if index < closing else width) > _PAGE - 0.3:
                x += _PAGE - x % _PAGE + 0.01
            if x > longest:
                break
            placed.append(Placed(gate, x, width))
            free[span.start : span.stop] = [x + width] * len(span)
            if gate.coefficient is None:
                label_end[span[0]] = x + room
        return placed

    def _at(self, x: float, wire: float) -> tuple[float, float]:
        return x % _PAGE, x // _PAGE * (self.qubits + 1) + wire

    def draw(self, axes: "Axes") -> None:
        from matplotlib.collections import LineCollection, PatchCollection
        from matplotlib.patches import Rectangle

        axes.set(xlim=(-_MARGIN, self.units[0] - _MARGIN), ylim=(self.units[1] - 0.9, -0.9))
        stems, dots, boxes = [], [], []
        for gate, left, width in self.placed:
            points = [self._at(left + width / 2, wire) for wire in gate.wires]
            stems.append([points[0], points[-1]])
            if label := _label(gate):
                x, y = points.pop()
                colour = tint(wire_colour(gate.wires[0])) if gate.coefficient is None else "white"
                corner = (x - width / 2 + 0.08, y - _BOX / 2)
                boxes.append(Rectangle(corner, width - 0.16, _BOX, facecolor=colour, edgecolor="0.15", linewidth=0.7))
                axes.text(x, y, label, ha="center", va="center_baseline", size=8, zorder=5)
            dots += points
        axes.add_collection(LineCollection(stems, colors="0.15", linewidths=0.7, zorder=2))
        axes.add_collection(PatchCollection(boxes, match_original=True, zorder=4))
        axes.scatter([x for x, _ in dots], [y for _, y in dots], s=16, color="0.1", linewidths=0, zorder=3)
        for wire in range(self.qubits):
            self._draw_wire(axes, wire)

    def _draw_wire(self, axes: "Axes", wire: int) -> None:
        cuts = [item for item in self.placed if item.gate == Gate((wire,))]
        colour = wire_colour(wire)
        for page in range(self.pages):
            start, end = page * _PAGE, min(self.length, (page + 1) * _PAGE - 0.01)
            y = self._at(start, wire)[1]
            axes.plot([-0.2, end - start], [y, y], color=colour, linewidth=1.3, zorder=1)
            axes.text(-0.35, y, f"q{wire}", ha="right", va="center_baseline", size=7, color="0.4")
            first = max(0, bisect_right(cuts, start, key=lambda item: item.x) - 1)
            for index, name in list(enumerate(self.names[wire][: len(cuts)]))[first:]:
                left = max(start, cuts[index].x + cuts[index].width)
                right = min(end, cuts[index + 1].x) if index + 1 < len(cuts) else end
                if right - left >= _LETTER * len(name):
                    x = (left + right) / 2 - start
                    halo = {"facecolor": "white", "edgecolor": "none", "pad": 0.4}
                    axes.text(
                        x,
                        y - _BOX / 2 - 0.03,
                        name,
                        ha="center",
                        va="bottom",
                        size=7.5,
                        color=colour,
                        zorder=2.5,
                        bbox=halo,
                    )


def _label(gate: Gate) -> str:
    return "H" if gate.coefficient is None else gate_label(len(gate.wires), gate.coefficient)


class SummaryPanel:
    """How the symbols are shared among the wires, for a circuit too large to draw."""

    inches = (8.0, 3.6)
    caption = "too large to draw in full"

    def __init__(self, wires: list[list[str]]) -> None:
        self.lengths = sorted(map(len, wires), reverse=True)

    def draw(self, axes: "Axes") -> None:
        changes = [i for i, length in enumerate(self.lengths) if not i or length != self.lengths[i - 1]]
        chart = axes.inset_axes((0.09, 0.15, 0.88, 0.8))
        chart.stairs([self.lengths[i] for i in changes], [*changes, len(self.lengths)], fill=True, color=wire_colour(0))
        chart.set(xlabel="wires, longest first", ylabel="symbols on the wire")
        chart.spines[["top", "right"]].set_visible(False)
