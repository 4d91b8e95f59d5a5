"""The options that all simulations share, written once for `help`."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "method": '"statevector", "tensor_network", "clifford_frame", "matrix_product_state" or by default "auto".',
    "evolution": 'A `PauliEvolutionGate` is "exact" or its product "formula". By default exact, with a warning.',
    "time_limit": "In seconds; 600 by default, and None for no limit. A job that needs more is refused early.",
    "memory_limit": "In MB, and for each worker of an executor. By default, half of the machine's memory.",
    "threads": "By default, one for each core.",
    "progress": "A function that gets the fraction done, from 0 to 1. By default, none.",
    "executor": "A `concurrent.futures.Executor`, such as Dask's, to do the main work. By default, none.",
    "explain": "A function such as `print` that gets a line for each step, as with `-v`. By default, none.",
}


def with_options(function: Function) -> Function:
    """Puts those that the function takes in place of `{options}` in its docstring, or in that of a class."""
    taken = (vars(function)["__init__"] if isinstance(function, type) else function).__kwdefaults__ or {}
    before, _, after = (function.__doc__ or "").partition("{options}")
    lines = (f"{name}: {meaning}" for name, meaning in _OPTIONS.items() if name in taken)
    function.__doc__ = before + before[before.rfind("\n") :].join(lines) + after
    return function
