"""The container of proofs and checkpoints: a title line, compressed records, and a checksum."""

import json
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, BinaryIO

from circuitwidth import limits
from circuitwidth.errors import InputError
from circuitwidth.formats.files import Source, cannot_write, opened, replacing

VERSION = 3
_OLDEST_VERSION = 1  # what is added since is optional
Place = tuple[int, int]  # of a record in a spool: its offset and its length


def digest(value: Any) -> str:
    from hashlib import sha256

    return sha256(json.dumps(value, separators=(",", ":")).encode()).hexdigest()


def packed(record: bytes) -> bytes:
    return zlib.compress(record, 1)  # higher levels would take longer than the search


def write_records(target: Source, kind: str, header: Any, compressed: Iterable[bytes]) -> None:
    from hashlib import sha256

    records = chain([packed(json.dumps(header, default=list).encode())], compressed, [b""])
    framed = (part for record in records for part in (len(record).to_bytes(4, "little"), record))
    checksum = sha256()
    with replacing(target) as stream:
        for data in chain([f"circuitwidth {kind} {VERSION}\n".encode()], framed):
            stream.write(data)
            checksum.update(data)
        stream.write(checksum.digest())


class Records:
    """Reads a file from start to end. Nothing in it is trusted."""

    def __init__(self, stream: BinaryIO, kind: str) -> None:
        from hashlib import sha256

        self._stream, self._kind, self._checksum = stream, kind, sha256()
        title = stream.readline(64)
        self._checksum.update(title)
        self.bytes_read = len(title)
        if not (found := re.fullmatch(rb"circuitwidth ([a-z]+) (\d{1,9})(\r?)\n", title)):
            raise InputError(f"this is not a circuitwidth {kind}" if title else f"the {kind} is empty")
        if found[1].decode() != kind:
            raise InputError(f"this is a {found[1].decode()}, not a {kind}")
        if found[3]:
            raise self.damaged("its line endings were converted, though it is a binary file")
        if not _OLDEST_VERSION <= int(found[2]) <= VERSION:
            raise InputError(
                f"the {kind} has version {int(found[2])}, and this release reads up to {VERSION}; upgrade it"
            )
        try:
            self.header = json.loads(self.unpacked(self.next(limits.HEADER_BYTES), limits.HEADER_BYTES))
        except InputError:
            raise
        except (ValueError, RecursionError):
            raise self.damaged("its header is not JSON") from None

    def next(self, limit: limits.Limit = limits.PIECE_BYTES) -> bytes:
        """Still compressed."""
        if not (length := int.from_bytes(self._read(4), "little")):
            raise self.damaged("it has fewer records than its header says")
        limit.check(length)
        return self._read(length)

    def unpacked(self, record: bytes, limit: limits.Limit = limits.PIECE_BYTES) -> bytes:
        unpacker = zlib.decompressobj()
        try:
            data = unpacker.decompress(record, limit.most + 1)
        except zlib.error:
            raise self.damaged("a record does not unpack") from None
        if len(data) > limit.most:
            raise limit.exceeded()
        if not unpacker.eof or unpacker.unused_data:
            raise self.damaged("a record has the wrong length")
        return data

    def require_end(self) -> None:
        if self._read(4) != bytes(4):
            raise self.damaged("it has more records than its header says")
        expected = self._checksum.digest()
        if self._read(len(expected)) != expected or self._stream.read(1):
            raise self.damaged("its checksum does not match")

    def damaged(self, cause: str) -> InputError:
        return InputError(f"the {self._kind} is damaged: {cause}")

    def _read(self, count: int) -> bytes:
        data = self._stream.read(count)
        if len(data) < count:
            raise InputError(f"the {self._kind} is cut short, after {self.bytes_read + len(data):,} bytes")
        self._checksum.update(data)
        self.bytes_read += count
        return data


@contextmanager
def read_records(source: Source, kind: str) -> Iterator[Records]:
    with opened(source) as (stream, _):
        yield Records(stream, kind)


class Spool:
    """Keeps records until it is known which are needed, in a nameless file beside the one that they are for."""

    def __init__(self, target: Source) -> None:
        from tempfile import TemporaryFile

        self._target = target
        is_device = os.path.exists(target) and not os.path.isfile(target)
        folder = None if is_device else os.path.dirname(os.path.realpath(target))
        try:
            self._file = TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115
        except OSError as error:
            raise cannot_write(target, error) from None

    def add(self, record: bytes) -> Place:
        try:
            offset, written = self._file.seek(0, os.SEEK_END), 0
            while written < len(record):
                written += self._file.write(record[written:])
        except OSError as error:
            raise cannot_write(self._target, error) from None
        return offset, len(record)

    def read(self, place: Place) -> bytes:
        self._file.seek(place[0])
        return self._file.read(place[1])

    def close(self) -> None:
        self._file.close()
