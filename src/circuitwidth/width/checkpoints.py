"""Saving a ledger to a file as the search goes, and loading it again. docs/formats.md has the format."""

import os
import time
from collections.abc import Callable, Sequence
from typing import Any

from circuitwidth.errors import InputError, located
from circuitwidth.formats.files import Source, label
from circuitwidth.formats.records import Place, Records, Spool, read_records, write_records
from circuitwidth.width.ledger import Cases, Entry, Learning, Ledger, OpenSearch
from circuitwidth.width.proof import Proof

_LARGEST_COUNT = 1 << 62
_SHORTEST_PAUSE = 0.5  # seconds between saves
_PAUSE_PER_SAVE = 30  # times as long as the last save took, so that saving costs a few percent at any size


class Checkpoint:
    def __init__(self, path: Source, input_digest: str, ledger: Ledger) -> None:
        """Loads the file into the ledger, or makes the file, so that a path that cannot be written fails now."""
        self.path, self.input_digest, self.ledger = path, input_digest, ledger
        self.entries = ledger.entries = {}
        self._due = time.monotonic() + _SHORTEST_PAUSE
        self.is_resumed = os.path.exists(path)
        if not self.is_resumed:
            self.save()
            return
        with located(label(path)):
            if not os.path.isfile(path):
                raise InputError("a checkpoint must be an ordinary file")
            with read_records(os.path.abspath(path), "checkpoint") as records:
                try:
                    self._load(records)
                except InputError:
                    raise
                except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
                    raise records.damaged("its header lacks a field, or has one of the wrong kind") from None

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
            entry.is_unchecked = True
            self.entries[digest] = entry
        records.require_end()


Count = Callable[[Sequence[Place]], int]
Take = Callable[[int], Sequence[Place]]


def _stored_entry(entry: Entry, count: Count) -> dict[str, Any]:
    learning, cases = entry.learning, entry.cases
    return {
        "heads": entry.heads,
        "proof": _stored_proof(entry.proof, count),
        "claim": _stored_proof(entry.claim, count),
        "refuted": entry.refuted,
        "is_symmetric": entry.is_symmetric,
        "searches": [_stored_search(own, count) for own in entry.searches.values()],
        "learning": learning
        and [learning.width, _stored_proof(learning.counting, count), learning.lemmas, count(learning.pieces)],
        "cases": cases
        and [cases.ends, cases.depth, [_stored_search(own, count) for own in cases.searches], cases.splits],
        "depths": entry.depths,
    }


def _stored_search(search: OpenSearch, count: Count) -> list[Any]:
    return [search.width, search.tasks, search.effort, count(search.pieces), search.given]


def _loaded_entry(stored: dict[str, Any], take: Take) -> Entry:
    heads = _counts(stored["heads"] or [])
    entry = Entry(heads or None, _loaded_proof(stored["proof"], take), _loaded_proof(stored["claim"], take))
    entry.refuted, entry.depths = _pairs(stored["refuted"]), _pairs(stored.get("depths", ()))
    entry.is_symmetric = bool(stored["is_symmetric"])
    searches = [_loaded_search(own, take) for own in stored["searches"]]
    entry.searches = {search.width: search for search in searches}
    if stored["learning"]:
        width, counting, stored_lemmas, pieces = stored["learning"]
        lemmas = [(_count(number), _counts(literals)) for number, literals in stored_lemmas]
        entry.learning = Learning(_count(width), _loaded_proof(counting, take), lemmas, take(_count(pieces)))
    if stored.get("cases"):
        ends, depth, searches, splits = stored["cases"]
        searches = [_loaded_search(own, take) for own in searches]
        entry.cases = Cases(_counts(ends), _count(depth), searches, list(map(_credit, splits)))
    return entry


def _loaded_search(stored: list[Any], take: Take) -> OpenSearch:
    width, stored_tasks, effort, pieces, *since_version_2 = stored
    tasks = [[(_count(v), _credit(credit)) for v, credit in task] for task in stored_tasks]
    return OpenSearch(_count(width), tasks, _count(effort), take(_count(pieces)), _given(*since_version_2))


def _given(value: Any = None) -> list[int]:
    """Version 2 has one symbol or none in place of a list."""
    return [] if value is None else _counts(value if isinstance(value, list) else [value])


def _pairs(values: Any) -> list[tuple[int, int]]:
    return [(_count(first), _count(second)) for first, second in values]


def _credit(value: Any) -> int:
    if type(value) is not int or abs(value) >= _LARGEST_COUNT:
        raise TypeError
    return value


def _count(value: Any) -> int:
    if _credit(value) < 0:
        raise ValueError
    return int(value)


def _head(value: Any) -> int | None:
    return None if value is None else _count(value)


def _counts(values: Any) -> list[int]:
    return list(map(_count, values))


_PLAIN_FIELDS = ("kind", "bound", "symbols", "families", "numbers", "head", "splits")


def _stored_proof(proof: Proof, count: Count) -> dict[str, Any]:
    plain = {field: getattr(proof, field) for field in _PLAIN_FIELDS}
    return {
        **plain,
        "pieces": count(proof.pieces),
        "counting": proof.counting and _stored_proof(proof.counting, count),
        "cases": [[given, count(pieces)] for given, pieces in proof.cases],
    }


def _loaded_proof(stored: dict[str, Any], take: Take) -> Proof:
    symbols = {key: _counts(values) for key, values in stored["symbols"].items()}
    families = {key: list(map(_counts, family)) for key, family in stored["families"].items()}
    proof = Proof(str(stored["kind"]), _credit(stored["bound"]), symbols, families, dict(stored["numbers"]))
    pieces = take(_count(stored["pieces"]))
    return proof._replace(
        pieces=pieces,
        head=_head(stored.get("head")),
        counting=_loaded_proof(stored["counting"], take) if stored["counting"] else None,
        cases=[(_counts(given), take(_count(own))) for given, own in stored.get("cases", ())],
        splits=list(map(_credit, stored.get("splits", ()))),
    )
