"""Text to tokens, one at a time."""

import re

from circuitwidth.errors import InputError, quote

_COMMENT = re.compile(r"""("[^"\n]*"|'[^'\n]*')|//.*|/\*(?s:.*?)(\*/|\Z)""")
_TYPOGRAPHY = str.maketrans("“”−–", '""--')
_TOKEN = re.compile(
    r"\s*+(?:(?P<name>[^\W\d]\w*+)"
    r"|(?P<number>0[xX][\da-fA-F_]++|0[bB][01_]++|0o[0-7_]++|(?:\d[\d_]*+\.?[\d_]*+|\.\d[\d_]*+)(?:[eE][-+]?\d++)?)"
    r"""|(?P<physical>\$\d++)|(?P<string>"[^"\n]*+"|'[^'\n]*+')"""
    r"|(?P<mark>\*\*=?|<<=?|>>=?|\+\+|->|&&|\|\||[-+*/%&|^=!<>]=|\S)|(?P<end>\Z))"
)


def without_comments(text: str) -> str:
    """The lines stay where they are."""

    def blank(match: re.Match[str]) -> str:
        if match[2] == "":
            raise InputError("a comment is never closed", text.count("\n", 0, match.start()) + 1)
        return match[1] or " " + "\n" * match[0].count("\n")

    text = text if text.isascii() else text.translate(_TYPOGRAPHY)
    return _COMMENT.sub(blank, text) if "//" in text or "/*" in text else text


class Scanner:
    """`token` is the next one, of the `kind` name, number, physical, string, mark or end."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.taken = 0
        self._line, self._counted = 1, 0
        self.jump(0)

    def jump(self, position: int) -> None:
        match = _TOKEN.match(self.text, position)
        assert match and match.lastgroup  # every character starts some token
        self.kind = match.lastgroup
        self.token = match[self.kind]
        self.start, self.end = match.span(self.kind)

    def take(self) -> str:
        token = self.token
        self.taken += 1
        self.jump(self.end)
        return token

    def skip(self, token: str) -> bool:
        return self.token == token and bool(self.take())

    def expect(self, token: str) -> None:
        if not self.skip(token):
            raise self.unexpected(quote(token))

    def name(self) -> str:
        if self.kind != "name":
            raise self.unexpected("a name")
        return self.take()

    def following(self) -> str:
        """The token after the next."""
        match = _TOKEN.match(self.text, self.end)
        return match[0].strip() if match else ""

    def rest_of_line(self) -> str:
        end = self.text.find("\n", self.start)
        rest = self.text[self.start : end if end >= 0 else None]
        self.jump(self.start + len(rest))
        return rest

    def line(self, position: int | None = None) -> int:
        """Of the next token, or of a position. Positions are asked for in order."""
        position = self.start if position is None else position
        self._line += self.text.count("\n", self._counted, position)
        self._counted = max(self._counted, position)
        return self._line

    def unexpected(self, wanted: str) -> InputError:
        if self.kind == "end":
            last = self.text.rstrip().count("\n") + 1
            return InputError(f"expected {wanted}, found the end; is the file cut off?", last)
        return InputError(f"expected {wanted}, found {quote(self.token)}", self.line())
