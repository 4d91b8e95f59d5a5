"""Picking up the output of an interrupted run."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from circuitwidth.api.jobs import checked_seconds
from circuitwidth.batches.instances import Instance
from circuitwidth.batches.worker import Options, Row, is_settled, key
from circuitwidth.errors import InputError
from circuitwidth.formats.files import replacing

_ROW_START = b'{"source": '


class Done(NamedTuple):
    rows: int = 0
    failures: int = 0
    size: int = 0  # of the whole rows; what follows them was cut off in writing
    hurried: Mapping[int, Instance] = {}  # by their rows, which a shorter time limit left open


def skip_done(path: Path, stream: Iterator[Instance], options: Options) -> Done:
    """Take from the stream the instances that the file has rows for. Any other file is left alone."""
    rows = failures = size = 0
    hurried = {}
    if not path.is_file():
        return Done()
    with path.open("rb") as lines:
        for line in lines:
            if not line.endswith(b"\n") and _ROW_START.startswith(line[: len(_ROW_START)]):
                break
            try:
                fields = json.loads(line) if line.startswith(_ROW_START) else {}
            except ValueError:
                fields = {}
            instance = next(stream, None)
            if instance is None or fields.get("key") != key(instance, options):
                cause = (
                    "this is not the output of a batch with these inputs and options; remove it or name another file"
                )
                raise InputError(cause, rows + 1, str(path))
            if not is_settled(fields) and _time_given(fields) < checked_seconds(options.time_limit):
                hurried[rows] = instance
            rows, failures, size = rows + 1, failures + ("error" in fields), size + len(line)
    return Done(rows, failures, size, hurried)


def _time_given(fields: dict[str, Any]) -> float:
    """A row from the first release does not say, but it ran for about that long."""
    limit = fields.get("time_limit", fields.get("seconds", 0))
    return math.inf if limit is None else limit if isinstance(limit, (int, float)) else 0


def replace_rows(path: Path, done: Done, better: Mapping[int, Row]) -> Done:
    size = 0
    with replacing(path) as draft, path.open("rb") as lines:
        for index, line in zip(range(done.rows), lines, strict=False):
            size += draft.write(f"{better[index].text}\n".encode() if index in better else line)
    return Done(done.rows, done.failures + sum(row.failed for row in better.values()), size)
