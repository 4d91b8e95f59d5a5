"""Polynomial text to a list of tokens. A symbol is its number; everything else is a `Token`."""

import json
import re
import unicodedata
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.model.notation.names import GREEK, note_lookalikes, short_form, split_words
from circuitwidth.model.terms import Coefficient


class Token(NamedTuple):
    kind: str
    text: str
    value: Coefficient = 0


class Tokens(NamedTuple):
    stream: list[int | Token]
    names: list[str]
    declared: int  # how many of the first names the `symbols:` line gave
    has_fractions: bool


NEWLINE = Token("newline", "\n")
END = Token("end", "")
PLUS = Token("+", "+")
TIMES = Token("*", "*")

_QUOTED = r'"(?:[^"\\\n]|\\.)*+"'
_SUBSCRIPT = r"_\{(?:[^{}\n]|\{[^{}\n]*+\})*+\}"
_MARKS = r"(?:\[\[[\d, ]++\]\]|\[[\d, ]++\]|\(\d++\)|\^\{\(\w++\)\}|')*+"
_ACCENT = r"hat|widehat|bar|overline|tilde|widetilde|vec|overleftarrow|overrightarrow"
_FONT = r"mathrm|mathit|mathbf|mathsf|mathtt|text|textit|operatorname"
_COMMAND_NAME = (
    rf"\\(?:(?:{_ACCENT}|{_FONT})(?:\{{(?:[^{{}}\n]|\{{[^{{}}\n]*+\}})++\}}| \w)|(?i:{'|'.join(GREEK)})(?![a-zA-Z]))"
    rf"(?:{_SUBSCRIPT}|_\d++|_\w)?{_MARKS}"
)
_MODULO_TWO = r"\( *mod +2 *\)|\(?\\[pb]?mod *(?:2|\{ *2 *\})\)?|mod +2\b|% *2\b"
_GENERATOR = r"(?:\$|[a-zA-Z]\w*+)\.\d++"  # Magma's `$.1` and `P.1`
# The first three choices are a shortcut for the commonest tokens.
_TOKEN = re.compile(
    rf"[+\n]|\*\*?|[a-ln-zA-Z][a-zA-Z0-9]*+(?=[*+ \n])|{_MODULO_TWO}|{_GENERATOR}"
    rf"|[^\W\d](?:[^\W_]++|{_SUBSCRIPT}|_)*+{_MARKS}"
    rf"|(?:\d++\.\d++|\.\d++)(?:[eE][-+]?\d++)?|\d++(?:[eE][-+]\d++)?|{_QUOTED}|\^ +[01](?![\d.])|\.\.\.|&&"
    rf"|{_COMMAND_NAME}|\\(?:begin|end|label|tag)\{{[^{{}}\n]*+\}}|\\[a-zA-Z]++|\\\\\[\w++\]|\\.|\S"
)
_LAYOUT_ONLY = re.compile(
    rf"{_MODULO_TWO}|[$`]|\\[][(),;:! ]?|\\\\.*|\\(?:begin|end|label|tag)\{{.*"
    r"|\\(?:left|right|[Bb]igg?[lr]?|q?quad|nonumber|notag|displaystyle)"
)
_SPELLINGS = {
    "+": "+",
    "-": "- − – ‐",
    "*": r"* & && · ⋅ ∙ • × ∗ ∧ \cdot \times \land \wedge \ast",
    "xor": r"⊕ ⨁ ⊻ \oplus xor XOR",
    "/": r"/ ⁄ ∕ ÷ \div",
    "power": "**",
    "^": "^",
    "not": r"~ ¬ \neg \lnot",
    "(": r"( [ { \{",
    ")": r") ] } \}",
    "frac": r"\frac \tfrac \dfrac",
    "stop": ". , ;",
}
_KINDS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_UNSUPPORTED = {
    **dict.fromkeys(["...", r"\dots", r"\cdots", r"\ldots", r"\sum", r"\prod", "∑", "∏"], "write out every term"),
    **dict.fromkeys(["|", "∨", r"\lor", r"\vee"], "write `a or b` as a + b - a*b"),
    "=": "give one polynomial, with at most a name such as `f =` before it",
}


def tokenize(text: str, note: Note) -> Tokens:
    declared, body = _split_header(_without_comments(text))
    if not declared and not body.strip():
        raise InputError("the polynomial is empty; write 0 for the zero polynomial")
    body = _plain(_right_hand_side(body))
    if "$" in body and re.search(r"\$(?!\.\d)", body):  # LaTeX, in which `$.5` is a half
        body = re.sub(rf"({_QUOTED})|\$(?=\.\d)", lambda match: match[1] or "$ ", body)
    if "Subscript[" in body:
        body = re.sub(r"\bSubscript\[(\w+), *(\d+)\]", r"\1_\2", body)
    raws = _TOKEN.findall(body)
    distinct = dict.fromkeys(raws)
    is_latex = any(raw == "$" or (raw[0] == "\\" and raw != "\\") for raw in distinct)
    kinds = dict(_KINDS)
    if is_latex:
        kinds |= {"&": "space", "&&": "space", "~": "space"}
    elif "&" in distinct or "&&" in distinct:
        kinds["^"] = "xor"

    meanings: dict[str, list[int | Token]] = {token.text: [token] for token in (NEWLINE, PLUS, TIMES)}
    spelled: dict[str, str] = {}
    for raw in distinct:
        if raw.isidentifier() and (raw in declared or raw not in kinds):
            spelled[raw] = raw
        elif raw not in meanings:
            try:
                name = None if raw in kinds or _LAYOUT_ONLY.fullmatch(raw) else _name(raw)
                if name is None:
                    meanings[raw] = [*_operators(raw, kinds, note)]
                else:
                    spelled[raw] = name
            except InputError as error:
                error.line = raws[: raws.index(raw)].count("\n") + 1
                raise

    words = dict.fromkeys(name for raw, name in spelled.items() if raw[0] not in '"\\')
    has_product_sign = not is_latex and any(kinds.get(raw) == "*" for raw in distinct)
    may_be_short = not (declared or is_latex or has_product_sign or re.search(r"\^|\w +\w", body))
    products = (may_be_short and short_form(words, note)) or split_words(words, declared, has_product_sign, note)
    number = {name: index for index, name in enumerate(declared)}
    for raw, name in spelled.items():
        factors = products.get(name, (name,)) if raw[0] not in '"\\' else (name,)
        meanings[raw] = [number.setdefault(factor, len(number)) for factor in factors]
    if not declared:
        note_lookalikes(number, note)
    elif len(number) > len(declared):
        note(f"{quote(list(number)[len(declared)])} is not in the `symbols:` line; read it as one more symbol")
    stream = [*chain.from_iterable(map(meanings.__getitem__, raws)), END]
    has_fractions = any(kinds.get(raw) in ("/", "frac", "power") or "." in raw or "e-" in raw for raw in distinct)
    return Tokens(stream, list(number), len(declared), has_fractions)


def _without_comments(text: str) -> str:
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if "#" not in text and "%" not in text and "//" not in text:
        return text
    return re.sub(rf"({_QUOTED})|#.*|%(?! *\d).*|^ *//.*", lambda match: match[1] or "", text, flags=re.MULTILINE)


def _split_header(text: str) -> tuple[dict[str, None], str]:
    match = re.match(r"(\s*)symbols *:(.*)", text, flags=re.IGNORECASE)
    if not match:
        return {}, text
    declared: dict[str, None] = {}
    for raw in _TOKEN.findall(_plain(match[2])):
        try:
            name = raw if raw.isidentifier() else _name(raw)
        except InputError:
            name = None
        if name is not None:
            declared[name] = None
        elif raw not in ",;":
            raise InputError(f"{quote(raw)} in the `symbols:` line is not a name", match[1].count("\n") + 1)
    return declared, match[1] + text[match.end() :]


def _right_hand_side(text: str) -> str:
    """Drop a leading `f(x) =` and SymPy's `Poly(..., x, y)`, keeping the lines where they are."""
    left, equals, right = text.partition("=")
    if equals and len(left) < 10_000 and not re.search(r'[+"⊕·]|(?<!align)(?<!equation)\*|Poly\(', left):
        latex = "$" * ("$" in left or "\\" in left)
        text = "\n" * left.count("\n") + latex + right
    if match := re.fullmatch(r"(\s*)Poly\(([^,]*),[^\n]*\)\s*", text):
        text = match[1] + match[2]
    return text


def _plain(text: str) -> str:
    """Unicode subscripts, powers, styled letters and invisible characters as their plain forms."""
    if text.isascii():
        return text
    parts = re.split(f"({_QUOTED})", text)
    for index in range(0, len(parts), 2):
        part = re.sub("[\u200b-\u200f\u2060-\u2062\ufeff\xad]", "", parts[index])
        part = re.sub("[⁰¹²³⁴-⁹]+", r"**\g<0> ", re.sub("[₀-₉]+", r"_\g<0>", part))
        parts[index] = unicodedata.normalize("NFKC", re.sub("[¼-¾⅐-⅞]", r"(\g<0>)", part)).replace("′", "'")
    return "".join(parts)


def _name(raw: str) -> str | None:
    if raw[0] == '"' and len(raw) > 1:
        try:
            return str(json.loads(raw))
        except ValueError:
            raise InputError(f"the quoted name {quote(raw)} is not a JSON string") from None
    if re.fullmatch(_GENERATOR, raw):
        return raw
    if raw[0] == "\\":
        if not re.fullmatch(_COMMAND_NAME, raw):
            return None
        raw = re.sub(rf"^\\({_ACCENT}|{_FONT})(?: (\w)|\{{((?:[^{{}}]|\{{[^{{}}]*\}})+)\}})", r"\1_\2\3", raw)
        raw = re.sub(f"^(?:{_FONT})_", "", raw).replace("\\", "")
    elif not (raw[0].isalpha() or raw[0] == "_"):
        return None
    raw = re.sub(r"(?<!\{)\((\d+)\)", r"[\1]", raw.replace(" ", ""))
    return re.sub(r"\^\{(\(\w+\))\}", r"^\1", re.sub(r"_\{(\d+|\w)\}", r"_\1", raw))


def _operators(raw: str, kinds: dict[str, str], note: Note) -> list[Token]:
    if kinds.get(raw) == "space" or _LAYOUT_ONLY.fullmatch(raw):
        return []
    if raw in kinds:
        return [Token(kinds[raw], raw)]
    if raw[0] == "^":
        if kinds["^"] != "xor":
            note(f"read {quote(raw)} as an exclusive or, not as a power")
        return [Token("xor", "^"), Token("number", raw[-1], int(raw[-1]))]
    if raw[-1].isdecimal() and raw[0] != "\\":
        limits.DIGITS.check(len(raw))
        limits.DIGITS.check(abs(int(raw.lower().partition("e")[2] or 0)))
        value = Fraction(raw)
        return [Token("number", raw, value.numerator if value.denominator == 1 else value)]
    advice = f"; {_UNSUPPORTED[raw]}" if raw in _UNSUPPORTED else ""
    raise InputError(f"cannot read {quote(raw)} in a polynomial{advice}")
