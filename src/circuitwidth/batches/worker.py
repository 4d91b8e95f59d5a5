"""What runs in a worker: instances to lines of JSON."""

import json
import time
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

from circuitwidth.api.jobs import make_job
from circuitwidth.api.solving import solve_problem
from circuitwidth.api.sources import as_value
from circuitwidth.batches.instances import Instance
from circuitwidth.errors import InputError
from circuitwidth.formats.graphs.graph6 import decode_line
from circuitwidth.formats.registry import parse
from circuitwidth.rewriting.problem import Problem
from circuitwidth.rewriting.scaled import finite

_LONGEST_CHUNK_SECONDS = 1.0
_encode = json.JSONEncoder(check_circular=False).encode


class Options(NamedTuple):
    format: str | None
    method: str
    at_most: int | None
    time_limit: float | None
    memory_limit: float | None
    seed: int
    simplify: bool
    columns: tuple[str, str] | None = None


class Row(NamedTuple):
    text: str
    failed: bool


def key(instance: Instance, options: Options) -> str:
    """Ties a row to its input and its question, so that a run resumes only its own output."""
    content = instance.content if isinstance(instance.content, (str, bytes)) else ""
    question = f"{options.method} {options.at_most} {options.simplify} {content!s}{options.columns or ''}"
    return f"{zlib.crc32(question.encode(errors='replace')):08x}"


def row(instance: Instance, options: Options, fields: dict[str, Any]) -> Row:
    place = {"line": instance.line, "graph6": instance.content[:10_000]} if instance.line else {}
    return Row(
        _encode({"source": instance.source, **place, "key": key(instance, options), **fields}), "error" in fields
    )


def solve_chunk(chunk: Sequence[Instance], options: Options) -> tuple[list[Row], float]:
    """Rows for the first instances and the time taken. After a second, the rest go back to be shared out."""
    started = time.monotonic()
    rows = []
    for instance in chunk:
        rows.append(row(instance, options, _fields(instance, options)))
        if time.monotonic() - started > _LONGEST_CHUNK_SECONDS:
            break
    return rows, time.monotonic() - started


def _fields(instance: Instance, options: Options) -> dict[str, Any]:
    source, line, content, name = instance
    notes: list[str] = []
    try:
        if isinstance(content, InputError):
            raise content
        if line:
            content = decode_line(content)
        elif isinstance(content, (str, bytes)):
            content = parse(content, name or source, options.format, notes.append, options.columns)
        job = make_job(options.time_limit, options.memory_limit, 1, seed=options.seed)
        problem = Problem.of(as_value(content, notes.append))
        result = solve_problem(problem, job, options.method, options.at_most, options.simplify)
    except InputError as error:
        return {"error": str(InputError(error.cause, error.line or line, source))}
    except Exception as error:  # whatever goes wrong costs only this instance
        return {"error": f"{source}: {type(error).__name__}: {error}"}
    fields = result.to_dict()
    if not is_settled(fields):
        fields["time_limit"] = finite(job.seconds)
    return {**fields, "notes": notes} if notes else fields


def is_settled(fields: dict[str, Any]) -> bool:
    """Whether more time would change nothing in a row."""
    return bool("error" in fields or fields.get("optimal") or fields.get("answer") is not None)
