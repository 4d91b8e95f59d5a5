"""Deciding which words are names and which are products, as in `x1x2` or `xy`."""

import re
from collections.abc import Collection

from circuitwidth.errors import Note, quote

GREEK = frozenset(
    re.findall(
        r"\w+",
        "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi rho sigma "
        "tau upsilon phi varphi chi psi omega ell",
    )
)
_PIECE = re.compile(r"[^\W\d_](?:_\{[^{}]*\}|_?\d+(?:_\d+)*|_[^\W\d_]|(?:\[\[[\d,]+\]\]|\[[\d,]+\])+)?(?:\^\(\w+\))?'*")
_INDEXED = re.compile(r"([^\W\d_]+)(?:_(\d+)|\[(\d+)\])")
_SHORT_WORD = re.compile(r"(?:[a-zA-Z](?:[2-9]\d*+|1\d++)?)++")
_LONGEST_PRODUCT_OF_LETTERS = 4


def split_words(
    words: Collection[str], declared: Collection[str], has_product_sign: bool, note: Note
) -> dict[str, list[str]]:
    """The factors of each word that is a product. Declared names are never split."""
    candidates = {
        word: pieces for word in words if word not in declared and not _PIECE.fullmatch(word) if (pieces := _cut(word))
    }
    lone = {*declared, *(word for word in words if word not in candidates)} if candidates else set()
    if declared:
        products = {word: pieces for word, pieces in candidates.items() if lone.issuperset(pieces)}
    else:
        # One word such as `input` shows that the file's other words are names too.
        spells_names = any(_is_plainly_a_name(word) for word in words if len(word) > 1)
        juxtaposes = not has_product_sign and not spells_names
        products = {
            word: pieces
            for word, pieces in candidates.items()
            if _is_product(pieces, lone, juxtaposes, has_product_sign)
        }
    for word, pieces in products.items():
        note(f"read {quote(word)} as the product {'*'.join(pieces)}, and others like it; declare names in a "
             "first line `symbols: ...` to keep them whole")  # fmt: skip
        break
    for word, pieces in candidates.items():
        if word not in products and not declared and (not has_product_sign or not lone.isdisjoint(pieces)):
            note(f"read {quote(word)} as one symbol; write {'*'.join(pieces)} for the product")
            break
    return products


def short_form(words: Collection[str], note: Note) -> dict[str, list[str]] | None:
    """The factors of each word, if the text is in Singular's short form, where `x2y` is x^2*y.

    That form has no power below 2 and no letter twice in a word. It matters only if a letter has several spellings,
    and it is likelier than indices only if some letter goes without a number.
    """
    if not all(_SHORT_WORD.fullmatch(word) for word in words):
        return None
    letters = {word: re.findall(r"\D", word) for word in words}
    spellings = {piece for word in words for piece in re.findall(r"\D\d*", word)}
    telling = next((word for word, own in letters.items() if 1 < len(own) < len(word)), None)
    if not telling or len({piece[0] for piece in spellings}) == len(spellings):
        return None
    if any(len(set(own)) < len(own) for own in letters.values()):
        return None
    if all(len(piece) > 1 for piece in spellings):
        note(f"read the numbers in {quote(telling)} as indices; if they are Singular's powers, print with short=0")
        return None
    note(f"read the numbers in {quote(telling)} as Singular's powers; write * in products if they are indices")
    return letters


def _cut(word: str) -> list[str] | None:
    pieces = _PIECE.findall(word)
    return pieces if "".join(pieces) == word and word.rstrip("0123456789_") not in GREEK else None


def _is_plainly_a_name(word: str) -> bool:
    return word.isalpha() and (word in GREEK or len(word) > _LONGEST_PRODUCT_OF_LETTERS or len(set(word)) < len(word))


def _is_product(pieces: list[str], lone: set[str], juxtaposes: bool, has_product_sign: bool) -> bool:
    indexed = [len(piece) > 1 for piece in pieces]
    if all(indexed):
        return not has_product_sign or not lone.isdisjoint(pieces) or len({piece[0] for piece in pieces}) == 1
    if indexed[-1] and not any(indexed[:-1]):  # `in1` is a name far more often than i*n1
        return not has_product_sign and not lone.isdisjoint(pieces)
    return juxtaposes or (lone.issuperset(pieces) and len(set(pieces)) == len(pieces))


def note_lookalikes(names: Collection[str], note: Note) -> None:
    """`x1`, `x_1` and `x[1]` stay different symbols, which may not be what was meant."""
    for name in names:
        if not name.isalnum() and (match := _INDEXED.fullmatch(name)):
            stem, index = match[1], match[2] or match[3]
            for other in (stem + index, f"{stem}_{index}"):
                if other != name and other in names:
                    note(f"read {quote(name)} and {quote(other)} as different symbols")
                    return
