"""The text of an observable as tokens. It settles which words are labels, which name qubits, and which are numbers."""

import re
from typing import NamedTuple

from circuitwidth.errors import InputError, Note, quote

_LOOKALIKES = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑‒", "-"),
        **dict.fromkeys("·⋅×∙∗⊗", "*"),
        **dict.fromkeys("“”„", '"'),
        **dict.fromkeys("‘’", "'"),
        **dict.fromkeys("\ufeff\u200b$", " "),
        **{chr(0x2080 + digit): str(digit) for digit in range(10)},
    }
)
# What says nothing: comments, a name for the whole, and what Python and LaTeX put around numbers and operators.
_WRAPPING = re.compile(
    r"""\#.* | //.*
    | \A\s*+QubitOperator:
    | \b(?:np|numpy)\.(?:complex|float|int|str_)\d*(?=\()
    | \b(?:qml|cirq)\.
    | \\(?:cdot|otimes|times|left|right|,|(?=\r?\n))
    | <SparseObservable\ with\ \d+\ terms?\ on\ (?P<qubits>\d{1,9})\ qubits?:
    | >(?=\s*\Z)""",
    re.VERBOSE,
)
NUMBER = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+"
# In `ZZ = 0.5` it is no name, but a term.
_NAME_OF_THE_WHOLE = re.compile(r"\A\s*+(?![IXYZ][IXYZ0-9]*+ *+=[^IXYZxyz\n]++$)[^\W\d]\w*+ *+=", re.MULTILINE)
# What a spreadsheet shows for a number that it lacks, in any language, and any other cell beside a term with a #.
_SPREADSHEET_ERROR = re.compile(
    r"""^[^\#\n]*+(\#(?:[¡¿]?(?:[^\W_a-z]|[/_])++[!?]|[^\W\da-z]/[^\W\da-z]\b|NV\b))
    | ^[ "]*+(\#(?![IXYZ01]++[,;\t])[^\s\d,;]*+)"?[,;\t][ "]*+[IXYZ01][IXYZ0-9 ]*+[",;\t]*+$
    | ^[ "]*+[IXYZ01][IXYZ0-9 ]*+"?[,;\t]"?(\#[^\sa-z]++)$""",
    re.VERBOSE | re.MULTILINE,
)
_FROM_CUDA_Q = re.compile(rf"(\[ *+[+-]?{NUMBER} *+[+-]++ *+{NUMBER}[ji] *+\][ \t*]*+)([IXYZ]++)(?!\w)")
_TOKEN = re.compile(
    rf"""[^\S\n]*+(?:
      (?P<newline>\n)
    | (?P<indexed>[IXYZxyz](?:_?[0-9]++(?![IXYZ])|_[0-9]++|_\{{[0-9]++\}}|\[[0-9]++\])|[01+\-rl]_[0-9]++)(?![.\d])
    | (?P<call>(?:Pauli)?[XYZ]\((?:wires=)?(?:\[\ *[0-9]+\ *\]|q\([0-9]+\)|\ *[0-9]+\ *)\))
    | (?P<identity>(?:Identity|I)\((?:wires=)?\[?[0-9,\ ]*+\]?\))
    | (?P<word>[01]*+[IXYZ][IXYZ0-9]*+(?![\w.])|[01]++(?![\w.]))
    | (?P<number>{NUMBER}(?:[ji](?![a-z]))?)
    | (?P<string>'[^'\n]*+'|"[^"\n]*+")
    | (?P<run>(?:[IXYZxyz][0-9]++(?=[IXYZxyz]))++)
    | (?P<name>[^\W\d]\w*+)
    | (?P<symbol>\.\.\.|\S))""",
    re.VERBOSE,
)
_AS_QUBITS = re.compile(r"(?:[IXYZ](?:0|[1-9][0-9]*))+")
_OPERATORS = ("indexed", "label", "either")


class ObservableToken(NamedTuple):
    kind: str  # indexed, label, number, string, name, newline, end, or the symbol itself
    text: str
    start: int


class ObservableTokens(NamedTuple):
    text: str
    tokens: list[ObservableToken]

    def error(self, cause: str, start: int) -> InputError:
        column = start - self.text.rfind("\n", 0, start)
        line = self.text.count("\n", 0, start) + 1 if "\n" in self.text.strip() else None
        return InputError(f"column {column} of the observable: {cause}", line)


def plain(text: str, qubits: int, note: Note) -> str:
    """Each word keeps its place."""

    def blank(match: re.Match[str]) -> str:
        if (stated := match.groupdict().get("qubits")) and int(stated) != qubits:
            raise InputError(f"the observable is for {int(stated):,} qubit(s), and the circuit has {qubits:,}")
        return re.sub(".", " ", match[0])

    text = re.sub("\r\n?", "\n", text).translate(_LOOKALIKES)
    if "#" in text and (error := _SPREADSHEET_ERROR.search(text)):
        cause = f"{quote(error[error.lastindex or 0])} is a spreadsheet's error, where the observable needs a number"
        raise InputError(f"{cause}; for a comment, put a space after the #", text.count("\n", 0, error.start()) + 1)
    if re.match(r"\s*+(?:Fermion|Boson|Quad)Operator:", text):
        raise InputError("this operator of OpenFermion is not on qubits; map it first, as with jordan_wigner")
    text, reversed_labels = _FROM_CUDA_Q.subn(lambda match: match[1] + match[2][::-1], text)
    if reversed_labels:
        note("read each label after [a+bj] as CUDA-Q prints it, with qubit 0 first")
    return _NAME_OF_THE_WHOLE.sub(blank, _WRAPPING.sub(blank, text))


def tokenize(text: str, qubits: int, note: Note) -> ObservableTokens:
    found = ObservableTokens(text, [])
    for match in _TOKEN.finditer(text.rstrip()):
        kind = match.lastgroup or ""
        word, start = match[kind], match.start(kind)
        if kind in ("word", "indexed"):
            found.tokens.extend(_word(found, word, start, qubits, kind == "indexed"))
        else:
            kind = word if kind == "symbol" else "indexed" if kind in ("call", "identity", "run") else kind
            found.tokens.append(ObservableToken(kind, word, start))
    found.tokens.append(ObservableToken("end", "", len(text.rstrip())))
    _settle(found, qubits, note)
    return found


def _word(found: ObservableTokens, word: str, start: int, qubits: int, is_indexed: bool) -> list[ObservableToken]:
    fits = len(word) == qubits and not word.strip("IXYZ01")
    if word.isdigit():
        return [ObservableToken("digits", word, start)]
    if _AS_QUBITS.fullmatch(word):
        return [ObservableToken("either" if fits else "indexed", word, start)]
    if is_indexed and word.strip("IXYZ01"):
        return [ObservableToken("indexed", word, start)]
    digits = len(word) - len(word.lstrip("01"))
    if word[0] == "1" and _AS_QUBITS.fullmatch(word, digits):
        if fits:
            raise found.error(f"{quote(word)} could be a label or a multiple; add quotes, or a *", start)
        return [
            ObservableToken("number", word[:digits], start),
            ObservableToken("indexed", word[digits:], start + digits),
        ]
    return [ObservableToken("label", word, start)]


def _settle(found: ObservableTokens, qubits: int, note: Note) -> None:
    """`Z0` on two qubits is also a label, and so is `10`. What stands around them decides."""
    tokens = found.tokens
    kinds = {token.kind for token in tokens}
    undecided = [place for place, token in enumerate(tokens) if token.kind == "either"]
    alone = {place for place in undecided if not _is_among_numbered(tokens, place)}
    has_indexed, has_labels = "indexed" in kinds or len(alone) < len(undecided), "label" in kinds
    # They are all read alike. An identity on a numbered qubit is rare, but for the constant of a sum.
    are_labels = all("I" in tokens[place].text for place in alone) if has_indexed == has_labels else has_labels
    for place in undecided:
        _, word, start = tokens[place]
        tokens[place] = ObservableToken("label" if place in alone and are_labels else "indexed", word, start)
    if alone and has_indexed == has_labels:
        kind, word, _ = tokens[min(alone)]
        if kind == "label":
            note(f"read {word} as a label with projectors; for an operator on one qubit, write it as Z_0")
        else:
            note(f"read the digits of {word} as qubits; for the label with projectors, put it in quotes")
    for place, (kind, word, start) in enumerate(tokens):
        if kind == "digits":
            tokens[place] = ObservableToken(
                "label" if _is_label(found, place, qubits, kinds) else "number", word, start
            )


def _is_among_numbered(tokens: list[ObservableToken], place: int) -> bool:
    """In a product, or between the square brackets of OpenFermion and PennyLane."""
    is_bracketed = tokens[place - 1].kind == "[" and tokens[place + 1].kind == "]"
    return is_bracketed or _is_factor(tokens, place, -1) or _is_factor(tokens, place, 1)


def _is_label(found: ObservableTokens, place: int, qubits: int, kinds: set[str]) -> bool:
    """Of a word of 0s and 1s."""
    _, word, start = found.tokens[place]
    if word[0] == "0" and len(word) > 1:
        return True
    is_beside_operator = _is_factor(found.tokens, place, 1, (*_OPERATORS, "digits", "(", "[", "/"))
    if (
        is_beside_operator
        or found.tokens[place - 1].kind == "/"
        or not kinds.isdisjoint(["indexed", "either", "string"])
    ):
        return False
    if "label" not in kinds:  # nobody asks for the value of a number
        return True
    if len(word) == qubits:
        raise found.error(f"{word} could be a number or a label; write {word}.0 or '{word}'", start)
    return False


def _is_factor(tokens: list[ObservableToken], place: int, step: int, kinds: tuple[str, ...] = _OPERATORS) -> bool:
    """Whether the token is multiplied with one of these kinds on that side."""
    place += step * (2 if tokens[place + step].kind in ("*", "@") else 1)
    return tokens[place].kind in kinds
