"""The circuit with the fewest qubits for a polynomial, a graph or a quantum circuit, with proof.

The public names are the imports in `__init__.pyi`. Each loads on first use, so that a command pays only for what it
runs. Of the other modules, only `passes` and `primitives` are public.
"""

import os as _os
import re as _re
from importlib import import_module as _import_module

__version__ = "0.1.0"

with open(_os.path.splitext(__file__)[0] + ".pyi", encoding="ascii") as _stub:
    _HOMES = {name: home for home, name in _re.findall(r"from (\S+) import (\w+)", _stub.read())}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if _HOMES[name] == __name__:
        return _import_module(f"{__name__}.{name}")
    return globals().setdefault(name, getattr(_import_module(_HOMES[name]), name))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
