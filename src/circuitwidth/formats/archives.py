"""Downloads as they come: compressed, or in an archive that holds one input. Nothing is unpacked to disk."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote

_COMPRESSED = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)", "lzma": rb"\xfd7zXZ\x00"}
_ZIP, _TAR = rb"PK(?:\x03\x04|\x05\x06)", rb"(?s:.{257})ustar(?:\x00|  \x00)"
_OTHER_ARCHIVES = rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd"
_MOST_LAYERS = 4  # such as gzip in tar in gzip; an archive can hold itself
_SUFFIXES = re.compile(r"(?:\.(?:gz|bz2|xz|zip|tar|tgz|tbz2|txz))+$", flags=re.IGNORECASE)
_ABOUT_THE_INPUT = re.compile(
    r"readme|licen[cs]e|copying|citation|meta\.|ent\.|.*\.(?:md|html?|pdf|bib)$", re.IGNORECASE
)
_SPREADSHEET_PARTS = ("[Content_Types].xml", "mimetype")
_CHUNK = 1 << 24

IsInput = Callable[[str], bool]  # by a file's name


class Unpacked(NamedTuple):
    stream: io.BufferedReader
    name: str  # the one that suggests its format


def without_packing(name: str) -> str:
    return _SUFFIXES.sub("", name)


def read_all(stream: Any, start: bytes = b"") -> bytes:
    data = bytearray(start)
    while chunk := stream.read(_CHUNK):
        data += chunk
        limits.FILE_BYTES.check(len(data))
    return bytes(data)


@contextmanager
def unpacking(stream: io.BufferedReader, name: str, note: Note, is_input: IsInput) -> Iterator[Unpacked]:
    """Errors in the packing can come at any time while the stream is read."""
    current, errors = Unpacked(stream, name), tuple[type[Exception], ...]()
    try:
        for _ in range(_MOST_LAYERS + 1):
            start = current.stream.peek(512)
            module = next((module for module, magic in _COMPRESSED.items() if re.match(magic, start)), None)
            if re.match(_OTHER_ARCHIVES, start):
                raise InputError("this is packed with 7-Zip, RAR or Zstandard, which is not supported; unpack it first")
            if not (module or re.match(_ZIP, start) or re.match(_TAR, start)):
                yield current
                return
            errors = _errors()
            if module:
                current = Unpacked(io.BufferedReader(import_module(module).open(current.stream)), current.name)
            else:
                from_archive = _from_zip if re.match(_ZIP, start) else _from_tar
                current = from_archive(io.BytesIO(read_all(current.stream)), note, is_input)
    except errors as error:
        raise InputError(f"cannot unpack it: {str(error).lower()}") from None
    raise InputError(f"it is packed over {_MOST_LAYERS} times; unpack it first")


def _errors() -> tuple[type[Exception], ...]:
    import lzma
    import tarfile
    import zipfile
    import zlib

    return EOFError, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error


def _from_zip(data: io.BytesIO, note: Note, is_input: IsInput) -> Unpacked:
    import zipfile

    try:
        archive = zipfile.ZipFile(data)
        if any(part in archive.namelist() for part in _SPREADSHEET_PARTS):
            raise InputError(
                "this is a spreadsheet or a document, not a supported format; save it as plain text or CSV"
            )
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        member = members[_the_input([member.filename for member in members], note, is_input)]
        limits.FILE_BYTES.check(member.file_size)
        if member.flag_bits & 1:
            raise InputError("the archive has a password; unpack it first")
        return Unpacked(io.BufferedReader(archive.open(member)), member.filename)  # type: ignore[arg-type]
    except InputError:
        raise
    except (NotImplementedError, OverflowError, ValueError) as error:  # a method that Python lacks, or a bad offset
        raise zipfile.BadZipFile(error) from None


def _from_tar(data: io.BytesIO, note: Note, is_input: IsInput) -> Unpacked:
    import tarfile

    try:
        archive = tarfile.TarFile(fileobj=data)
        members = [member for member in archive if member.isfile()]
    except (OverflowError, RecursionError, ValueError) as error:
        raise tarfile.TarError(error) from None
    member = members[_the_input([member.name for member in members], note, is_input)]
    limits.FILE_BYTES.check(member.size)
    return Unpacked(io.BufferedReader(archive.extractfile(member)), member.name)  # type: ignore[arg-type]


def _the_input(paths: Sequence[str], note: Note, is_input: IsInput) -> int:
    """Downloads often have a description beside their data."""
    names = {index: PurePosixPath(path.replace("\\", "/")).name for index, path in enumerate(paths)}
    shown = [index for index, name in names.items() if not name.startswith(".")]
    data = [index for index in shown if not _ABOUT_THE_INPUT.match(names[index])]
    chosen = [index for index in data if is_input(names[index])] or data or shown
    if not chosen:
        raise InputError("the archive holds no file")
    if len(chosen) > 1:
        first, second = (quote(names[index]) for index in chosen[:2])
        raise InputError(f"the archive holds {len(chosen):,} inputs, such as {first} and {second}; unpack it first")
    if len(shown) > 1:
        note(f"read {quote(names[chosen[0]])}, of the {len(shown):,} files in the archive")
    return chosen[0]
