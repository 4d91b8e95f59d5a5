"""The circuit with the fewest qubits for a polynomial, a graph or a quantum circuit, with proof.

The names here and in `circuitwidth.hardness` are public. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from circuitwidth import hardness
    from circuitwidth.amplitude.scaled import Amplitude
    from circuitwidth.api.estimating import Estimate, estimate
    from circuitwidth.api.evaluating import amplitude, gap
    from circuitwidth.api.result import Result
    from circuitwidth.api.solving import extract, read, solve
    from circuitwidth.api.verifying import verify
    from circuitwidth.api.witnesses import path_decomposition, witness, witness_from_int, witness_to_int
    from circuitwidth.batch.library import batch
    from circuitwidth.errors import InputError
    from circuitwidth.model.polynomial import Polynomial
    from circuitwidth.runtime.budget import Progress

__version__ = "0.1.0"

__all__ = [
    "Amplitude",
    "Estimate",
    "InputError",
    "Polynomial",
    "Progress",
    "Result",
    "amplitude",
    "batch",
    "estimate",
    "extract",
    "gap",
    "hardness",
    "path_decomposition",
    "read",
    "solve",
    "verify",
    "witness",
    "witness_from_int",
    "witness_to_int",
]

# Names load on first use, so that a command pays only for what it runs.
_HOMES = {
    "amplitude.scaled": ["Amplitude"],
    "api.estimating": ["Estimate", "estimate"],
    "api.evaluating": ["amplitude", "gap"],
    "api.result": ["Result"],
    "api.solving": ["extract", "read", "solve"],
    "api.verifying": ["verify"],
    "api.witnesses": ["path_decomposition", "witness", "witness_from_int", "witness_to_int"],
    "batch.library": ["batch"],
    "errors": ["InputError"],
    "model.polynomial": ["Polynomial"],
    "runtime.budget": ["Progress"],
}

# These functions share their names with packages. A package takes its name only when first imported.
for _package in ("amplitude", "batch", "verify"):
    import_module(f"{__name__}.{_package}")
    globals().pop(_package, None)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "hardness":
            return import_module(f"{__name__}.hardness")
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"{__name__}.{home}"), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
