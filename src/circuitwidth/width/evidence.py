"""Writing a proof file: the certificates in its header, and then the pieces of each search that they rest on."""

from collections.abc import Sequence
from typing import Any

from circuitwidth.formats.files import Source
from circuitwidth.formats.records import Place, Spool, write_records
from circuitwidth.width.proof import Proof, ReducedBranch


def write_proof(target: Source, proof: Proof, names: Sequence[str], input_digest: str, spool: Spool) -> None:
    pieces: list[Place] = []
    header = {"input": input_digest, "proof": _described(proof, names, pieces), "pieces": len(pieces)}
    write_records(target, "proof", header, map(spool.read, pieces))


def _described(proof: Proof, names: Sequence[str], pieces: list[Place]) -> dict[str, Any]:
    """Adds to `pieces` in the order in which the checker comes to them."""
    data = proof.to_dict(names)
    if proof.pieces:
        pieces += proof.pieces
        data |= {"order": names, "pieces": len(proof.pieces)}
    if proof.cases:
        pieces += [piece for _, own in proof.cases for piece in own]
        data["order"] = names
        data["cases"] = [{"given": [names[v] for v in given], "pieces": len(own)} for given, own in proof.cases]
        data["splits"] = [names[split] if split >= 0 else -1 - split for split in proof.splits]
    if proof.head is not None:
        data["head"] = names[proof.head]
    if proof.counting:
        data["counting"] = proof.counting.to_dict(names)
    if proof.kind == "reductions":
        data.setdefault("steps", [])
        data["branches"] = [_branch(branch, names, pieces) for branch in proof.branches]
        data["parts"] = [
            {"holding": names[symbols[0]], **_described(part, [names[v] for v in symbols], pieces)}
            for symbols, part in proof.parts
        ]
    return data


def _branch(branch: ReducedBranch, names: Sequence[str], pieces: list[Place]) -> dict[str, Any]:
    own = [names[v] for v in branch.symbols]
    return {
        "kept": [names[v] for v in branch.kept],
        "alone": _described(branch.alone, own[:-1], pieces),
        "joined": _described(branch.joined, own, pieces),
    }
