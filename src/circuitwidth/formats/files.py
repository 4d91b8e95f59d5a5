"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from circuitwidth.errors import InputError, Note, ignore_note, located, quote
from circuitwidth.formats.archives import IsInput, Unpacked, read_all, unpacking

Source = str | os.PathLike[str]

PICTURES = (".svg", ".png", ".pdf")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "a spreadsheet or a Word file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
QPY_MAGIC = b"QISKIT"


def label(source: Source) -> str:
    return "standard input" if source == "-" else os.fspath(source)


@contextmanager
def opened(source: Source, note: Note = ignore_note, is_input: IsInput = bool) -> Iterator[Unpacked]:
    """The bytes of a file, or of standard input for `-`, unpacked if need be."""
    try:
        with (
            open(sys.stdin.fileno() if source == "-" else source, "rb", closefd=source != "-") as stream,
            located(label(source)),
            unpacking(stream, os.fspath(source), note, is_input) as unpacked,
        ):
            yield unpacked
    except OSError as error:
        raise InputError(f"cannot read it: {_reason(error)}", source=label(source)) from None


def read_text(source: Source, note: Note) -> str:
    with opened(source, note) as (stream, _):
        content = read_rest(stream, note)
    if isinstance(content, bytes):
        raise InputError("this is QPY, a binary format, where text is needed")
    return content


def read_rest(stream: BinaryIO, note: Note, start: bytes = b"") -> str | bytes:
    """Text, or the bytes of QPY, which is the one binary format."""
    data = read_all(stream, start)
    return data if data.startswith(QPY_MAGIC) and 0 in data[:32] else decode(data, note)


def encoding_of(start: bytes) -> str:
    """The Unicode encoding that a byte-order mark or the zero bytes of UTF-16 point to."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:400:2].count(0), start[1:400:2].count(0)
    if 4 * max(even, odd) > len(start[:400]) and 8 * min(even, odd) < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def decode(data: bytes, note: Note) -> str:
    """Text with `\\n` line ends and composed accents."""
    for magic, what in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"this is {what}, not a supported format; save it as plain text or CSV")
    encoding = encoding_of(data)
    is_legacy = False
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise InputError(f"the file starts as {encoding.upper()} but is cut off or binary") from None
        text, is_legacy = _decode_legacy(data.removeprefix(codecs.BOM_UTF8)), True
    text = text.rstrip("\x00").removesuffix("\x1a")  # padding, and the end-of-file mark of DOS
    if "\x1b" in text:
        text = re.sub(r"\x1b\[[\d;]*m", "", text)  # colours, in text saved from a terminal
    if control := _CONTROL.search(text):
        cause = (
            f"the control character {quote(control[0])} is here; is this a binary file? Every format but QPY is text"
        )
        raise InputError(cause, text.count("\n", 0, control.start()) + 1)
    if is_legacy:
        note("the file is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if names look wrong")
    if "\r" in text:
        text = re.sub("\r+\n|\r", "\n", text)
    if not text.isascii():
        import unicodedata

        text = re.sub("[\x85\u2028\u2029]", "\n", re.sub("[\ufeff\u200b]", "", text))
        text = unicodedata.normalize("NFC", re.sub("[\xa0\u2007\u202f]", " ", text))
    if "```" in text[:1000]:  # pasted from Markdown
        text = re.sub(r"^ *```[\w+-]* *$", "", text, flags=re.MULTILINE)
    return text


def _decode_legacy(data: bytes) -> str:
    """Windows-1252, or UTF-8 with stray bytes from it where two files were joined."""
    text = data.decode("utf-8", "surrogateescape")
    stray = len(_STRAY_BYTE.findall(text))
    if 2 * stray > len(text) - len(text.encode("ascii", "ignore")):
        text = data.decode("ascii", "surrogateescape")
    # The five bytes that Windows-1252 leaves out must stay different from each other.
    bytes_as_text = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
    return text.translate(bytes_as_text)


def content_lines(text: str, comments: tuple[str, ...]) -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor comments, trimmed, with their numbers."""
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line and not line.startswith(comments):
            yield number, line


def integers(fields: list[str], line: int) -> list[int]:
    try:
        return list(map(int, fields))
    except ValueError:
        culprit = next((field for field in fields if not re.fullmatch(r"[-+]?\d{1,100}", field)), fields[0])
        raise InputError(f"expected a whole number, found {quote(culprit)}", line) from None


def write_whole(target: Source, content: str | bytes | Iterable[str]) -> None:
    """Text may come in parts, so that it need not all be in memory."""
    with replacing(target) as stream:
        for part in [content] if isinstance(content, (str, bytes)) else content:
            stream.write(part.encode(errors="backslashreplace") if isinstance(part, str) else part)


@contextmanager
def replacing(target: Source) -> Iterator[BinaryIO]:
    """Replace the file in one step, so that a failed or interrupted write leaves the old one."""
    try:
        if os.path.exists(target) and not os.path.isfile(target):  # a device or a pipe cannot be replaced
            with open(target, "wb") as stream:
                yield stream
            return
        path = Path(os.path.realpath(target))
        draft = path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.tmp")
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if path.exists():
                draft.chmod(stat.S_IMODE(path.stat().st_mode))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(target, error) from None


def require_apart(**paths: Source | None) -> None:
    """Each would replace the other."""
    seen: dict[str, str] = {}
    for role, path in paths.items():
        if path is not None and (other := seen.setdefault(os.path.realpath(path), role)) != role:
            raise InputError(f"the {role} cannot be the same file as the {other}", source=os.fspath(path))


def cannot_write(target: Source, error: OSError) -> InputError:
    return InputError(f"cannot write it: {_reason(error)}", source=os.fspath(target))


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
