"""The section "The container"."""

import hashlib
import json
import zlib

from second_checker.basics import Damaged

TITLES = (b"circuitwidth proof 1\n", b"circuitwidth proof 2\n", b"circuitwidth proof 3\n")


def header_and_pieces(content):
    body, checksum = content[:-32], content[-32:]
    if not body.startswith(TITLES) or hashlib.sha256(body).digest() != checksum:
        raise Damaged
    rest = body.partition(b"\n")[2]
    records = []
    try:
        while length := int.from_bytes(rest[:4], "little"):
            records.append(zlib.decompress(rest[4 : 4 + length]))
            rest = rest[4 + length :]
        header = json.loads(records[0])
    except (zlib.error, IndexError, ValueError):
        raise Damaged from None
    if rest != bytes(4):
        raise Damaged
    return header, records[1:]


def input_digest(graph):
    rows = [[v, [[u, graph[v][u]] for u in sorted(graph[v])]] for v in sorted(graph)]
    return hashlib.sha256(json.dumps(rows, separators=(",", ":")).encode("ascii")).hexdigest()
