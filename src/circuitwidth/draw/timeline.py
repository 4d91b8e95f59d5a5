"""Which input qubit each wire carries over time."""

from collections.abc import Mapping, Sequence
from typing import Any

from circuitwidth.draw.style import tint, wire_colour

_MOST_WIRES = 150
_MOST_LABELS = 1500
_ROW_INCHES, _WIDEST_INCHES, _INCHES_PER_LAYER, _INCHES_PER_DIGIT = 0.26, 14, 0.16, 0.075


class TimelinePanel:
    def __init__(self, wires: Sequence[Sequence[int]], spans: Mapping[int, tuple[int, int]]) -> None:
        self.wires, self.spans = wires[:_MOST_WIRES], spans
        self.layers = max((end for _, end in spans.values()), default=1)
        self.caption = f"the first {_MOST_WIRES} wires" if len(wires) > _MOST_WIRES else ""
        self.inches = min(_WIDEST_INCHES, 2 + _INCHES_PER_LAYER * self.layers), _ROW_INCHES * (len(self.wires) + 1.5)

    def draw(self, axes: Any) -> None:
        margin = self.layers * 0.6 / (self.inches[0] - 0.8)
        inches_per_layer, labels = (self.inches[0] - 0.8) / self.layers, 0
        for row, wire in enumerate(self.wires):
            spans = {q: self.spans[q] for q in wire if q in self.spans}
            axes.text(-margin / 6, row, f"q{row}", ha="right", va="center", size=8, color="0.25")
            axes.hlines(row, 0, self.layers, color="0.75", linewidth=0.6, zorder=0)
            bars = [(start, end - start) for start, end in spans.values()]
            axes.broken_barh(
                bars, (row - 0.38, 0.76), facecolor=tint(wire_colour(row)), edgecolor=wire_colour(row), linewidth=0.7
            )
            for q, (start, end) in spans.items():
                if labels < _MOST_LABELS and (end - start) * inches_per_layer >= _INCHES_PER_DIGIT * len(str(q)):
                    axes.text((start + end) / 2, row, str(q), ha="center", va="center", size=7)
                    labels += 1
        axes.text(
            self.layers / 2,
            len(self.wires),
            "input qubits over time, with a reset between two",
            ha="center",
            va="center",
            size=8,
            color="0.4",
        )
        axes.set(xlim=(-margin, self.layers + margin / 3), ylim=(len(self.wires) + 0.7, -0.8))
