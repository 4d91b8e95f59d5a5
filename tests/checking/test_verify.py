import json
import math

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import circuitwidth as cw

from reference import EXAMPLES, ROOT, command

SQUARE = cw.Polynomial.parse("a*b + b*c + c*d + d*a")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"wires": [["a", "b"], ["c", "d"]]}, "cannot be ordered"),
        ({"wires": [["a", "c"], ["b", "d"]]}, "no link"),
        ({"wires": [["a", "b"], ["d"]]}, "'c' is on no wire"),
        ({"wires": [["a", "b"], ["d", "c"], ["a"]]}, "more than once"),
        ({"wires": [["a", "b"], ["d", "c"], ["e"]]}, "not a symbol"),
        ({"wires": [["a", "b"], ["d", "c"], []]}, "empty"),
        ({"width": 1}, "`width`"),
        ({"lower_bound": 3}, "above the width"),
        ({"lower_bound": 1}, "called optimal"),
        ({"wires": [["a", "b"], ["c"], ["d"]], "width": 3, "lower_bound": 3}, "proof is for 2"),
        ({"proof": {"kind": "oracle", "bound": 2}}, "no proof of the kind"),
        ({"proof": {"kind": "forts", "bound": 2, "forts": 7}}, "malformed"),
        ({"at_most": 2, "answer": False}, "this answer"),
    ],
)
def test_each_false_claim_is_rejected(change, message):
    verdict = cw.verify(SQUARE, {**cw.solve(SQUARE).to_dict(), **change})
    assert not verdict and message in verdict.message


def test_a_bound_from_search_is_said_to_be_unchecked():
    graph = nx.petersen_graph()
    verdict = cw.verify(graph, cw.solve(graph))
    assert verdict and not verdict.lower_bound_checked and "layout only" in verdict.message
    assert cw.verify(SQUARE, cw.solve(SQUARE)).lower_bound_checked


@pytest.mark.parametrize(
    "result", [{}, {"wires": "ab"}, {"wires": [[None]]}, {"wires": [], "format": 2}, {"wires": [], "width": "2"}]
)
def test_what_is_not_a_result_is_an_input_error(result):
    with pytest.raises(cw.InputError):
        cw.verify(SQUARE, result)


@pytest.mark.parametrize("simplify", [False, True])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\nt ", "\ntdg "),
        ("\nh ", "\nh q[0];\nh "),
        ("log2_scale: -", "log2_scale: -1"),
        ("phase: ", "phase: 1e-3\n//"),
    ],
)
def test_an_altered_circuit_is_rejected(tmp_path, old, new, simplify):
    source, path = EXAMPLES / "iqp.qasm", tmp_path / "narrow.qasm"
    cw.solve(source, simplify=simplify).save(path)
    assert cw.verify(source, path)
    path.write_text(path.read_text().replace(old, new, 1))
    assert not cw.verify(source, path)


@pytest.mark.parametrize("path", sorted((ROOT / "tests/stored").glob("*/result*")), ids=lambda path: path.name)
def test_files_stored_in_each_format_version_still_verify(path):
    source = next(path.parent.glob(f"input-{path.stem.partition('-')[2]}.*"))
    assert cw.verify(source, path)
    if path.suffix == ".json":
        assert json.loads(path.read_text()).keys() <= cw.solve(source).to_dict().keys() | {
            "simplified",
            "checkable_lower_bound",
        }


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("// log2_scale:", "// scale:"),
        ("// phase:", "// angle:"),
        ("// phase:", "// phase: 1\n// phase:"),
        ("// phase:", "/* log2_scale = 7 */\n// phase:"),
        ("// log2_scale: ", "// log2_scale:7 //"),
    ],
)
def test_a_factor_that_is_missing_repeated_or_edited_fails(tmp_path, old, new):
    source, path = EXAMPLES / "iqp.qasm", tmp_path / "narrow.qasm"
    cw.solve(source).save(path)
    path.write_text(path.read_text().replace(old, new, 1))
    done = command("verify", source, path, status=1 if new in ("// scale:", "// angle:") else 2)
    assert "`log2_scale`" in done.stdout + done.stderr or "`phase`" in done.stdout + done.stderr


def test_json_with_a_field_twice_or_half_a_factor_fails(tmp_path):
    source = EXAMPLES / "iqp.qasm"
    fields = cw.solve(source).to_dict()
    (tmp_path / "r.json").write_text('{"log2_scale": 9, ' + json.dumps(fields)[1:])
    with pytest.raises(cw.InputError, match="twice"):
        cw.verify(source, tmp_path / "r.json")
    del fields["log2_scale"]
    assert "missing" in cw.verify(source, fields).message


def test_the_verdict_on_a_simplified_result_says_so():
    source = EXAMPLES / "toffoli.qc"
    assert "simplified polynomial" in cw.verify(source, cw.solve(source, simplify=True)).message


JSON = st.recursive(
    st.sampled_from([None, True, 0, 2, -1, 10**400, 1.5, math.inf, "a", "b", "twin", "leaf", "fork", "lone", "clique"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["kind", "bound", "holding"]), inner),
    max_leaves=6,
)
FIELDS = "steps parts symbols half whole forts rows columns branch_sets prime diagonal denominator cycles"
KINDS = ["reductions", "clique", "path cover", "cycles", "minor", "bramble", "forts", "nullity"]


@given(st.sampled_from(KINDS), st.fixed_dictionaries(dict.fromkeys(FIELDS.split(), JSON)))
def test_a_malformed_certificate_proves_nothing(kind, fields):
    proof = {"kind": kind, "bound": 3, "symbol_weights": [], "cycle_weights": [], **fields}
    verdict = cw.verify(SQUARE, {"wires": [["a", "b"], ["c"], ["d"]], "lower_bound": 3, "proof": proof})
    assert not verdict.lower_bound_checked
