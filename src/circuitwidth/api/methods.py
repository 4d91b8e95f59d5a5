"""The methods of `solve`, by name."""

from circuitwidth.errors import InputError, quote
from circuitwidth.paper.fpt import fpt
from circuitwidth.paper.xp import xp
from circuitwidth.width import auto
from circuitwidth.width.solve import Method, by_sat, by_wavefront

METHODS: dict[str, Method] = {
    "auto": auto.auto,
    "heuristic": auto.heuristic,
    "wavefront": by_wavefront,
    "sat": by_sat,
    "xp": xp,
    "fpt": fpt,
}


def require_method(method: str) -> None:
    if method not in METHODS:
        raise InputError(f"there is no method {quote(str(method))}; choose from {', '.join(METHODS)}")
