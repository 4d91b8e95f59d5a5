import random
import sys
from xml.etree import ElementTree

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.draw.text import as_text

from reference import PAPER_FIGURE, command, planted

ODD_NAMES = ["<b>&", "$x^$", "\\input{f}%", "[red]", "a\x1b[2Jb", "*/\nh q;"]
ODD = nx.path_graph(ODD_NAMES)


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter() if element.tag.endswith("}text")]


def test_each_symbol_labels_a_segment_and_a_vertex():
    result = cw.solve(cw.Polynomial.parse(PAPER_FIGURE))
    shown = texts(result._repr_svg_())
    assert [shown.count(name) for name in result.polynomial.symbols] == [2] * 7
    assert (shown.count("H"), shown.count("Z")) == (10, 1)


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".PDF", b"%PDF"), (".tex", b"\\documentclass")])
@pytest.mark.parametrize("text", ["0", "a", "a*b/3 + b*c + 0.12345*c + 1"])
def test_each_kind_of_file(tmp_path, suffix, start, text):
    cw.solve(cw.Polynomial.parse(text)).save(tmp_path / f"picture{suffix}")
    assert (tmp_path / f"picture{suffix}").read_bytes().startswith(start)


def test_names_stay_text(tmp_path):
    result = cw.solve(ODD)
    assert {*ODD_NAMES[:4], "a\\x1b[2Jb"} <= set(texts(result._repr_svg_()))
    result.save(tmp_path / "c.tex")
    assert not any(mark in (tmp_path / "c.tex").read_text() for mark in ("\\input", "%", "$x"))
    result.save(tmp_path / "c.qasm")
    assert cw.verify(ODD, tmp_path / "c.qasm")
    shown = command("solve", "-", input=str(result.polynomial)).stdout
    assert "[red]" in shown and "\x1b" not in shown


def test_greek_names_are_set_in_greek(tmp_path):
    cw.solve(cw.Polynomial.parse("α*λ")).save(tmp_path / "c.tex")
    text = (tmp_path / "c.tex").read_text()
    assert text.isascii() and "\\alpha" in text and "\\lambda" in text


def test_a_long_circuit_folds_and_keeps_every_label(tmp_path):
    result = cw.solve(planted(random.Random(0), 3, 120))
    result.save(tmp_path / "c.svg", view="circuit")
    shown = texts((tmp_path / "c.svg").read_text())
    assert shown.count("q0") > 1 and set(result.polynomial.symbols) <= set(shown)
    drawing = as_text(result.circuit, result.wires, page=60)
    assert max(map(len, drawing.splitlines())) <= 60 and drawing.count("[H]") == 123


@pytest.mark.parametrize(
    ("graph", "words"), [(nx.path_graph(5000), "the first"), (nx.star_graph(5000), "too large")], ids=str
)
@pytest.mark.slow
def test_a_large_circuit_is_cut_or_summarised(graph, words):
    assert any(words in text for text in texts(cw.solve(graph)._repr_svg_()))


def test_the_text_drawing():
    result = cw.solve(cw.Polynomial.parse("symbols: a b c\na*c/2 + b/4"))
    assert as_text(result.circuit, result.wires).splitlines() == [
        "q0  ─[H]─a──●──────[H]─",
        "            │",
        "q1  ─[H]─b──┼──[T]─[H]─",
        "            │",
        "q2  ─[H]─c─[S]─────[H]─",
    ]


def test_without_matplotlib_there_is_a_hint(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = cw.solve(ODD)
    assert result._repr_svg_() is None
    with pytest.raises(cw.InputError, match="pip install 'matplotlib'"):
        result.save(tmp_path / "c.svg")
