"""Picking up the output of an interrupted run."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from circuitwidth.batch.instances import Instance
from circuitwidth.batch.worker import Options, key
from circuitwidth.errors import InputError

_ROW_START = b'{"source": '


class Done(NamedTuple):
    rows: int = 0
    failures: int = 0
    size: int = 0  # of the whole rows; what follows them was cut off in writing


def skip_done(path: Path, stream: Iterator[Instance], options: Options) -> Done:
    """Take from the stream the instances that the file has rows for. Any other file is left alone."""
    rows = failures = size = 0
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
            rows, failures, size = rows + 1, failures + ("error" in fields), size + len(line)
    return Done(rows, failures, size)
