"""Files, folders, graph6 streams and Python objects as one lazy stream of instances."""

import os
import time
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, ignore_note
from circuitwidth.formats.files import Source, encoding_of, label, opened, read_rest
from circuitwidth.formats.graphs.graph6 import graph6_lines, holds_a_graph, looks_like_graph6
from circuitwidth.formats.registry import format_by_extension, format_named, is_named_as_an_input

_COUNTING_SECONDS = 1


class Instance(NamedTuple):
    """It carries its text, so that a worker on another machine needs no access to the file."""

    source: str
    line: int | None  # in a graph6 stream
    content: Any  # text, the bytes of QPY, a Python object, or the `InputError` met in reading
    name: str | None = None  # that suggests its format


def instances(inputs: Iterable[Any], format: str | None, note: Note, skip: Path | None = None) -> Iterator[Instance]:
    for index, item in enumerate(inputs):
        if not isinstance(item, (str, os.PathLike)):
            yield Instance(f"input {index}", None, item)
        elif item != "-" and os.path.isdir(item):
            for path in _files_in(Path(item), format, note, skip):
                yield from _from_file(path, format, note)
        else:
            yield from _from_file(item, format, note)


def count_instances(names: list[str], format: str | None, skip: Path | None) -> int | None:
    """The total for a progress bar; None if the input is a pipe or too large to read twice."""
    if not all(name != "-" and (os.path.isfile(name) or os.path.isdir(name)) for name in names):
        return None
    started, total = time.monotonic(), 0
    for _ in instances(names, format, ignore_note, skip):
        total += 1
        if time.monotonic() - started > _COUNTING_SECONDS:
            return None
    return total


def _files_in(folder: Path, format: str | None, note: Note, skip: Path | None) -> Iterator[Path]:
    passed_over = []
    for root, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (Path(root, name) for name in sorted(names) if not name.startswith(".")):
            if skip and path.resolve() == skip.resolve():
                continue
            if path.is_file() and (format or is_named_as_an_input(path.name) or path.suffix.lower() == ".txt"):
                yield path
            else:
                passed_over.append(path)
    if passed_over:
        note(f"passed over {len(passed_over)} file(s) with no known extension, such as {passed_over[0]}")


def _from_file(source: Source, format: str | None, note: Note) -> Iterator[Instance]:
    name = label(source)

    def noted(message: str) -> None:
        note(f"{name}: {message}")

    try:
        with opened(source, noted, is_named_as_an_input) as (stream, inner):
            known = format_named(format) if format else format_by_extension(inner)
            lines = iter(lambda: stream.readline(limits.FILE_BYTES.most), b"")
            first = next(lines, b"")
            if encoding_of(first) == "utf-8-sig" and b"\r" not in first.rstrip():
                opening = first.decode("utf-8-sig", "replace").strip()
                if known == "graph6" or (known is None and (looks_like_graph6(opening) or not first)):
                    texts = chain([opening], (line.decode("ascii", "replace").strip() for line in lines))
                    yield from (
                        Instance(name, number, text) for number, text in enumerate(texts, 1) if holds_a_graph(text)
                    )
                    return
            text = read_rest(stream, noted, first)
    except InputError as error:
        yield Instance(name, None, error)
        return
    if isinstance(text, bytes):
        yield Instance(name, None, text)
    elif known == "graph6" or (known is None and looks_like_graph6(next(graph6_lines(text), (0, ""))[1])):
        yield from (Instance(name, number, line) for number, line in graph6_lines(text))
    else:
        yield Instance(name, None, text, str(Path(source).parent / os.path.basename(inner)))
