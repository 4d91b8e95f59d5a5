"""OpenQASM 2 and 3 through Qiskit, made to accept what real files hold."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from pathlib import Path
from typing import Any

from circuitwidth.errors import InputError, Note, missing_extra, quote
from circuitwidth.formats.circuits.qasm_limits import check_sizes
from circuitwidth.formats.files import read_text
from circuitwidth.model.circuit import Circuit

_COMMENT = re.compile(r'("[^"\n]*")|//.*|/\*(?s:.*?)(?:\*/|\Z)')
_INCLUDE = re.compile(r"""include(?<!\winclude)\s*["']([^"'\n]*)["']\s*;""")
_TYPOGRAPHY = str.maketrans("“”−–", '""--')
_LIBRARIES = ("qelib1.inc", "stdgates.inc")
_MOST_INCLUDES = 100
_STANDARD_3 = (
    "p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu CX phase cphase id u1 u2 u3"
)
# Gates that OpenQASM 3 files use without defining them.
_H = "U(pi/2, 0, pi)"
_ZZ = "gphase(-t/2); U(0, 0, t) a; U(0, 0, t) b; ctrl @ U(0, 0, -2*t) a, b;"
_UNDECLARED_3 = {
    "ccz": "a, b, c { ctrl(2) @ U(0, 0, pi) a, b, c; }",
    "cs": "a, b { ctrl @ U(0, 0, pi/2) a, b; }",
    "csdg": "a, b { ctrl @ U(0, 0, -pi/2) a, b; }",
    "cu1": "(t) a, b { ctrl @ U(0, 0, t) a, b; }",
    "iswap": "a, b { s a; s b; cz a, b; swap a, b; }",
    "rzz": f"(t) a, b {{ {_ZZ} }}",
    "rxx": f"(t) a, b {{ {_H} a; {_H} b; {_ZZ} {_H} a; {_H} b; }}",
    "sxdg": "a { inv @ sx a; }",
    "u": "(t, f, l) a { U(t, f, l) a; }",
}


def parse_qasm(text: str, note: Note, folder: Path | None = None) -> Circuit:
    """The version line decides between OpenQASM 2 and 3; without one, the declarations do."""
    text = _with_includes(text, folder, note)
    if not text.strip():
        raise InputError("the file is empty")
    check_sizes(text)
    version = re.match(r"\s*OPENQASM\s+(\d)", text)
    is_3 = version[1] == "3" if version else bool(re.search(r"\bqubit\b|stdgates\.inc", text))
    from circuitwidth.formats.circuits.qiskit_bridge import from_qiskit

    return from_qiskit(_load_3(text) if is_3 else _load_2(text), names_are_unique=True)


def _blank(match: re.Match[str]) -> str:
    return " " + "\n" * match[0].count("\n")


def _without_comments(text: str) -> str:
    text = text if text.isascii() else text.translate(_TYPOGRAPHY)
    return _COMMENT.sub(lambda match: match[1] or _blank(match), text) if "//" in text or "/*" in text else text


def _with_includes(text: str, folder: Path | None, note: Note) -> str:
    """Put included files in place, each on the line of its `include`, so that line numbers stay true."""
    seen: set[str] = set()

    def included(match: re.Match[str]) -> str:
        name = match[1]
        if name in _LIBRARIES:
            return match[0]
        if name in seen or len(seen) == _MOST_INCLUDES:
            raise InputError(f"{quote(name)} is included twice, or after {_MOST_INCLUDES} other files")
        seen.add(name)
        path = (folder or Path()) / name
        if Path(name).is_absolute() or ".." in Path(name).parts or not path.is_file():
            raise InputError(f"cannot include {quote(name)}: it must be a file in or below the circuit's folder")
        return _INCLUDE.sub(included, _without_comments(read_text(path, note))).replace("\n", " ")

    return _INCLUDE.sub(included, _without_comments(text))


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # the loaders raise all kinds, and a Rust panic is not an Exception
        message = str(getattr(error, "message", error)).strip("'\" ") or str(error.__cause__ or "") or "a syntax error"
        if place := re.match(r"(?:<input>:|L)?(\d+)[,:]C?\d+: *", message):
            raise InputError(message[place.end() :][:300], int(place[1])) from None
        token = getattr(next(iter(getattr(error.__cause__, "args", ())), None), "offendingToken", None)
        if token is not None:
            raise InputError(f"syntax error at {quote(token.text)}", token.line) from None
        raise InputError(f"not valid OpenQASM: {message[:300]}") from None


def _declared_names(text: str) -> set[str]:
    words = ("gate", "opaque", "qreg", "creg")
    return {name for word in words for name in re.findall(rf"{word}(?<!\w{word})\s+(\w+)", text)}


def _load_2(text: str) -> Any:
    from qiskit import qasm2
    from qiskit.circuit import Gate
    from qiskit.circuit.library import get_standard_gate_name_mapping

    # Every known gate is built in, unless the file gives its name another meaning.
    known = {
        gate.name: (gate.num_params, gate.num_qubits, gate.constructor) for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    }
    for name, gate in get_standard_gate_name_mapping().items():
        if isinstance(gate, Gate) and gate.num_qubits:
            known.setdefault(name, (len(gate.params), gate.num_qubits, gate.base_class))
    own = _declared_names(re.sub(r"opaque\s+delay\b", "", text))
    custom = [
        qasm2.CustomInstruction(name, *signature, builtin=name != "delay")
        for name, signature in known.items()
        if name not in own
    ]
    with _as_input_error():
        return qasm2.loads(
            _INCLUDE.sub(_blank, text), custom_instructions=custom, custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL
        )


def _load_3(text: str) -> Any:
    try:
        from qiskit_qasm3_import import parse
    except ImportError:
        raise missing_extra("reading OpenQASM 3", "qasm3", "qiskit-qasm3-import") from None

    text = _INCLUDE.sub(_blank, text)
    own = {*_declared_names(text), *re.findall(r"\b(?:qu)?bit\b\s*(?:\[[^\]]*\])?\s*(\w+)", text)}
    # The importer refuses a second definition of a standard name, so the file's own gets another.
    for name in own.intersection(_STANDARD_3.split()):
        is_gate = re.search(rf"\bgate\s+{name}\b", text)
        text = re.sub(rf"\b{name}\b" + ("" if is_gate else r"(?=\s*[\[,;=-])"), f"{name}_own", text)
    words = set(re.findall(r"(\w++)\s*(?:\(|(?<=\s)[\w$])", text))
    extras = "".join(f"gate {name} {body} " for name, body in _UNDECLARED_3.items() if name in words - own)
    version = re.match(r"\s*OPENQASM[^;]*;", text)
    start = version.end() if version else 0
    with _as_input_error(), redirect_stderr(io.StringIO()):  # ANTLR prints its complaints as well
        return parse(f'{text[:start]} include "stdgates.inc"; {extras}{text[start:]}')
