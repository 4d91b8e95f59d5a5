"""Names that OpenQASM allows and that cannot clash. Registers, inputs and gates share one scope."""

import re
import unicodedata
from collections.abc import Container, Iterable

from circuitwidth.formats.circuits.qasm.writing.library import INCLUDED

_IN_BOTH = "OPENQASM U CX barrier cos creg delay exp gate if include ln measure opaque pi qreg reset sin sqrt tan"
# Qiskit's loader for old files declares these too.
_IN_2 = "acos asin atan c3sqrtx c3x c4x cp crx cry cswap csx cu p rc3x rccx rxx rzz swap sx sxdg u u0"
_IN_3 = """
    angle arccos arcsin arctan array bit bool box break cal case ceiling complex const continue cphase ctrl def default
    defcal defcalgrammar duration durationof else end euler extern false float floor for gphase im imag in input int inv
    let log mod mutable negctrl nop output phase popcount pow pragma qubit readonly real return rotl rotr sizeof stretch
    switch tau true uint void while π τ ℇ
"""
RESERVED = {
    2: INCLUDED[2].union(_IN_BOTH.split(), _IN_2.split()),
    3: INCLUDED[3].union(_IN_BOTH.split(), _IN_3.split()),
}


def _escaped(name: str, version: int) -> str:
    """In OpenQASM 3 as Qiskit does it, so that the input for `θ[0]` is `_θ_0_`."""
    if version == 2:
        plain = re.sub(r"[^A-Za-z0-9_]", "_", name)
        return plain if re.match("[a-z]", plain) else f"n_{plain}"
    letters = unicodedata.normalize("NFC", name)
    plain = "".join(letter if letter.isalpha() or letter in "0123456789" else "_" for letter in letters)
    return plain if plain == name and re.match(r"\D", name) else f"_{plain}"


class Names:
    def __init__(self, version: int, wanted: Iterable[str]) -> None:
        """Those of the wanted names that are allowed are kept for the first who asks for them."""
        self._version = version
        self._kept = {name for name in wanted if _escaped(name, version) == name} - RESERVED[version]
        self._taken = self._kept | RESERVED[version]
        self._suffixes: dict[str, int] = {}

    def claim(self, name: str) -> str:
        """For one of the wanted names."""
        if name not in self._kept:
            return self.fresh(name)
        self._kept.remove(name)
        return name

    def fresh(self, name: str, barred: Container[str] = ()) -> str:
        stem = chosen = _escaped(name, self._version)
        while chosen in self._taken or chosen in barred:
            self._suffixes[stem] = self._suffixes.get(stem, -1) + 1
            chosen = f"{stem}_{self._suffixes[stem]}"
        self._taken.add(chosen)
        return chosen
