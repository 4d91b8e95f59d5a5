"""Panels stacked into one SVG, PNG or PDF."""

import io
import warnings
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from circuitwidth.draw.circuit_panel import MOST_WIRES, CircuitPanel, SummaryPanel
from circuitwidth.draw.graph_panel import MOST_SYMBOLS, GraphPanel
from circuitwidth.draw.histogram import HistogramPanel
from circuitwidth.draw.timeline import TimelinePanel
from circuitwidth.errors import InputError, missing_extra, quote
from circuitwidth.limits import Limit
from circuitwidth.model.circuit import realise
from circuitwidth.model.layout import Layout, named
from circuitwidth.model.polynomial import Polynomial

VIEWS = ("both", "circuit", "graph")
_CAPTION_INCHES = 0.35
_LONGEST_SIDE_IN_PIXELS = 5000
# Names are set as plain text, never as mathematics, and stay searchable in SVG.
_SETTINGS: Any = {
    "text.usetex": False,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "circuitwidth",
}
_NO_DATE: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}

Panel = CircuitPanel | GraphPanel | HistogramPanel | SummaryPanel | TimelinePanel


def require_drawable(view: str) -> None:
    if view not in VIEWS:
        raise InputError(f"there is no view {quote(view)}; choose from {', '.join(VIEWS)}")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise missing_extra("drawing", "draw", "matplotlib") from None


def render(polynomial: Polynomial, layout: Layout, title: str, kind: str, view: str = "both") -> bytes:
    require_drawable(view)
    return stack(_panels(polynomial, layout, view), title, kind)


def stack(panels: Sequence[Panel], title: str, kind: str) -> bytes:
    require_drawable("both")
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    captions = [" — ".join(filter(None, [title * (i == 0), panel.caption])) for i, panel in enumerate(panels)]
    width = max([5.0, *(panel.inches[0] for panel in panels), *(len(caption) / 13 for caption in captions)])
    height = sum(panel.inches[1] + _CAPTION_INCHES for panel in panels) or _CAPTION_INCHES
    output = io.BytesIO()
    with rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(width, height))
        top = height
        for caption, panel in zip_longest(captions or [title], panels):
            figure.text(0.15 / width, (top - 0.12) / height, caption, va="top", size=9, color="0.25")
            if panel is not None:
                wide, high = panel.inches
                top -= high + _CAPTION_INCHES
                axes = figure.add_axes(((1 - wide / width) / 2, top / height, wide / width, high / height))
                axes.set_axis_off()
                panel.draw(axes)
        dpi = min(150, _LONGEST_SIDE_IN_PIXELS / max(width, height))
        figure.savefig(output, format=kind, dpi=dpi, facecolor="white", metadata=_NO_DATE[kind])
    return output.getvalue()


def _panels(polynomial: Polynomial, layout: Layout, view: str) -> list[Panel]:
    if not layout:
        return []
    panels: list[Panel] = []
    if view == "graph":
        Limit(MOST_SYMBOLS, "symbols in a drawing of the graph").check(len(polynomial.symbols))
    else:
        wires = named(polynomial.symbols, layout)
        panels.append(
            CircuitPanel(realise(polynomial, layout), wires) if len(wires) <= MOST_WIRES else SummaryPanel(wires)
        )
    if view != "circuit" and len(polynomial.symbols) <= MOST_SYMBOLS:
        panels.append(GraphPanel(polynomial, layout))
    return panels
