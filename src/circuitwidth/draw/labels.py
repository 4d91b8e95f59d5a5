"""What pictures write on segments and gates. A user's name is only ever text."""

from circuitwidth.model.terms import Coefficient, is_rounded

_GATE_NAMES = {"1": "Z", "1/2": "S", "3/2": "S†", "1/4": "T", "7/4": "T†"}


def printable(name: str, longest: int | None = None) -> str:
    """The name with control characters spelled out, so that it cannot steer a terminal or break XML."""
    if not name.isprintable():
        name = "".join(mark if mark.isprintable() else mark.encode("unicode_escape").decode() for mark in name)
    return name if longest is None or len(name) <= longest else name[: longest - 1] + "…"


def gate_label(degree: int, coefficient: Coefficient) -> str:
    """The text in a phase gate's box; empty for CZ and its kin, which are all dots."""
    if degree > 1 and coefficient == 1:
        return ""
    if is_rounded(coefficient) or coefficient.denominator > 9999:
        return f"{float(coefficient):.3g}π"
    numerator = coefficient.numerator if coefficient.numerator > 1 else ""
    return _GATE_NAMES.get(str(coefficient), f"{numerator}π/{coefficient.denominator}")
