"""Saving a ledger to a file as the search goes, and loading it again. docs/formats.md has the format."""

import os
import time
from collections.abc import Callable, Sequence
from typing import Any

from circuitwidth.errors import InputError, located
from circuitwidth.formats.files import Source, label
from circuitwidth.formats.records import Place, Records, Spool, read_records, write_records
from circuitwidth.search.ledger import Entry, Learning, Ledger, OpenSearch
from circuitwidth.search.proof import Proof

_SHORTEST_PAUSE = 0.5  # seconds between saves
_PAUSE_PER_SAVE = 30  # times as long as the last save took, so that saving costs a few percent at any size


class Checkpoint:
    def __init__(self, path: Source, input_digest: str, ledger: Ledger) -> None:
        """Loads the file into the ledger, or makes the file, so that a path that cannot be written fails now."""
        self.path, self.input_digest, self.ledger = path, input_digest, ledger
        self.entries = ledger.entries = {}
        self._due = time.monotonic() + _SHORTEST_PAUSE
        if not os.path.exists(path):
            self.save()
            return
        with located(label(path)):
            if not os.path.isfile(path):
                raise InputError("a checkpoint must be an ordinary file")
            with read_records(os.path.abspath(path), "checkpoint") as records:
                try:
                    self._load(records)
                except (LookupError, TypeError, AttributeError):
                    raise records.damaged("its header lacks a field") from None

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        started, spool, places = time.monotonic(), self.ledger.spool, list[Place]()

        def counted(pieces: Sequence[Place]) -> int:
            places.extend(pieces)
            return len(pieces)

        parts = {digest: _stored_entry(entry, counted) for digest, entry in self.entries.items()}
        header = {"input": self.input_digest, "has_pieces": spool is not None, "parts": parts}
        write_records(self.path, "checkpoint", header, map(spool.read, places) if spool else ())
        now = time.monotonic()
        self._due = now + max(_SHORTEST_PAUSE, _PAUSE_PER_SAVE * (now - started))

    def _load(self, records: Records) -> None:
        header, ledger = records.header, self.ledger
        if header["input"] != self.input_digest:
            raise InputError("this checkpoint is for another input; give another file, or delete this one")
        if header["has_pieces"]:  # one run without --proof must not spoil it
            ledger.spool = ledger.spool or Spool(self.path)
        for digest, stored in header["parts"].items():
            entry = _loaded_entry(stored, lambda count: ledger.keep(records.next() for _ in range(count)))
            if ledger.writes_pieces and not header["has_pieces"]:  # what was not written down must be searched again
                entry = Entry(entry.heads, entry.proof, entry.claim)
            self.entries[digest] = entry
        records.require_end()


Count = Callable[[Sequence[Place]], int]
Take = Callable[[int], Sequence[Place]]


def _stored_entry(entry: Entry, count: Count) -> dict[str, Any]:
    learning = entry.learning
    return {
        "heads": entry.heads,
        "proof": _stored_proof(entry.proof, count),
        "claim": _stored_proof(entry.claim, count),
        "refuted": entry.refuted,
        "is_symmetric": entry.is_symmetric,
        "searches": [[own.width, own.tasks, own.effort, count(own.pieces)] for own in entry.searches.values()],
        "learning": learning
        and [learning.width, _stored_proof(learning.counting, count), learning.lemmas, count(learning.pieces)],
    }


def _loaded_entry(stored: dict[str, Any], take: Take) -> Entry:
    entry = Entry(stored["heads"] or None, _loaded_proof(stored["proof"], take), _loaded_proof(stored["claim"], take))
    entry.refuted, entry.is_symmetric = [(width, effort) for width, effort in stored["refuted"]], stored["is_symmetric"]
    for width, tasks, effort, pieces in stored["searches"]:
        entry.searches[width] = OpenSearch(
            width, [[(v, credit) for v, credit in task] for task in tasks], effort, take(pieces)
        )
    if stored["learning"]:
        width, counting, lemmas, pieces = stored["learning"]
        entry.learning = Learning(width, _loaded_proof(counting, take), [(n, own) for n, own in lemmas], take(pieces))
    return entry


_PLAIN_FIELDS = ("kind", "bound", "symbols", "families", "numbers")


def _stored_proof(proof: Proof, count: Count) -> dict[str, Any]:
    plain = {field: getattr(proof, field) for field in _PLAIN_FIELDS}
    return {**plain, "pieces": count(proof.pieces), "counting": proof.counting and _stored_proof(proof.counting, count)}


def _loaded_proof(stored: dict[str, Any], take: Take) -> Proof:
    proof = Proof(*(stored[field] for field in _PLAIN_FIELDS))._replace(pieces=take(stored["pieces"]))
    return proof._replace(counting=stored["counting"] and _loaded_proof(stored["counting"], take))
