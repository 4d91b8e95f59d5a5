"""The counts or the probabilities of the commonest outcomes."""

from collections.abc import Mapping
from heapq import nlargest
from typing import Any

from circuitwidth.draw.style import tint, wire_colour

_MOST_ROWS = 40
_LONGEST_KEY = 100
_ROW_INCHES, _BAR_INCHES, _INCHES_PER_DIGIT = 0.2, 4.5, 0.07


class HistogramPanel:
    def __init__(self, counts: Mapping[str, float]) -> None:
        self.rows = sorted(nlargest(_MOST_ROWS, counts.items(), key=lambda row: row[1]))
        self.caption = f"the {_MOST_ROWS} commonest" if len(counts) > _MOST_ROWS else ""
        self._key_inches = 0.3 + _INCHES_PER_DIGIT * min(len(self.rows[0][0]), _LONGEST_KEY)
        self.inches = self._key_inches + _BAR_INCHES, _ROW_INCHES * (len(self.rows) + 1)

    def draw(self, axes: Any) -> None:
        largest = max(count for _, count in self.rows)
        lengths = [0.75 * _BAR_INCHES * count / largest for _, count in self.rows]
        colour = wire_colour(0)
        axes.barh(range(len(lengths)), lengths, height=0.75, facecolor=tint(colour), edgecolor=colour, linewidth=0.7)
        for row, ((key, count), length) in enumerate(zip(self.rows, lengths, strict=True)):
            shown = key if len(key) <= _LONGEST_KEY else "…" + key[1 - _LONGEST_KEY :]
            axes.text(-0.08, row, shown, ha="right", va="center", size=8, family="monospace")
            number = f"{count:,}" if isinstance(count, int) else f"{count:.4g}"
            axes.text(length + 0.06, row, number, ha="left", va="center", size=8, color="0.25")
        axes.set(xlim=(-self._key_inches, _BAR_INCHES), ylim=(len(self.rows), -1))
