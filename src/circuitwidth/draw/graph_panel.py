"""The connection graph, with its wires coloured and its heads marked."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from circuitwidth.draw.labels import printable
from circuitwidth.draw.style import LONGEST_NAME, tint, wire_colour
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import Layout, wire_numbers
from circuitwidth.model.polynomial import Polynomial

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SYMBOLS = 400


class GraphPanel:
    caption = "connection graph: arrows follow the wires, squares are heads, dashed edges are not links"

    def __init__(self, polynomial: Polynomial, layout: Layout) -> None:
        self.names = [printable(name, LONGEST_NAME) for name in polynomial.symbols]
        self.graph = ConnectionGraph.of(polynomial)
        self.layout = layout
        side = 0.8 + 0.9 * math.sqrt(len(self.names))
        self.inches = (max(5.0, 1.3 * side), side)

    def _positions(self) -> Any:
        import networkx

        graph = networkx.Graph(dict(enumerate(self.graph.neighbours)))
        if len(graph) < 3:
            return networkx.circular_layout(graph)
        # Symbols that no path joins are set a little further apart than any others.
        distances = dict(networkx.all_pairs_shortest_path_length(graph))
        far = 1 + max(max(row.values()) for row in distances.values())
        return networkx.kamada_kawai_layout(graph, {u: {v: distances[u].get(v, far) for v in graph} for u in graph})

    def draw(self, axes: "Axes") -> None:
        from matplotlib.collections import LineCollection

        at = self._positions()
        if sum(at[wire[0]][0] - at[wire[-1]][0] for wire in self.layout) > 0:  # so that time runs left to right
            at = {v: (-x, y) for v, (x, y) in at.items()}
        wire_of = wire_numbers(self.layout)
        faint = max(0.25, min(1.0, 150 / (1 + self.graph.arcs())))
        for rows, style in ((self.graph.links, "solid"), (self.graph.others, "dashed")):
            edges = [(at[u], at[v]) for u, row in enumerate(rows) for v in row if u < v and wire_of[u] != wire_of[v]]
            axes.add_collection(LineCollection(edges, colors="0.5", linewidths=0.8, linestyles=style, alpha=faint))
        for index, wire in enumerate(self.layout):
            colour = wire_colour(index)
            marks = []
            for v in wire:
                shape, weight = ("square", 2.2) if v == wire[0] else ("round,rounding_size=0.8", 1.0)
                box = {
                    "boxstyle": f"{shape},pad=0.4",
                    "facecolor": tint(colour),
                    "edgecolor": colour,
                    "linewidth": weight,
                }
                marks.append(
                    axes.text(at[v][0], at[v][1], self.names[v], ha="center", va="center", size=7.5, bbox=box, zorder=4)
                )
            for (u, start), (v, end) in pairwise(zip(wire, marks, strict=True)):
                arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.8, "shrinkB": 1}
                ends = {"patchA": start.get_bbox_patch(), "patchB": end.get_bbox_patch()}
                axes.annotate("", at[v], at[u], arrowprops=arrow | ends, zorder=5)
        axes.update_datalim(list(at.values()))
        axes.margins(0.09)
        axes.autoscale_view()
