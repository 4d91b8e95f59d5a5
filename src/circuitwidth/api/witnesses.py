"""The paper's witnesses and decompositions, over the names of symbols."""

from collections.abc import Callable, Iterable, Sequence
from math import comb
from typing import Any, NamedTuple

from circuitwidth.api.jobs import whole_number
from circuitwidth.api.sources import as_value
from circuitwidth.errors import InputError, quote
from circuitwidth.model import layout as layouts
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import ImpossibleLayout, named, numbered
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.paper.witness import rank, run_witness, unrank
from circuitwidth.rewriting.problem import Problem


class WitnessOutcome(NamedTuple):
    """True when the witness gave a layout. Otherwise there are no wires, and `reason` says why."""

    wires: list[list[str]] | None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.wires is not None


def _polynomial(source: Any) -> Polynomial:
    return Problem.of(as_value(source)).polynomial


def _ends(polynomial: Polynomial, *ends: Iterable[object]) -> list[list[int]]:
    if any(isinstance(names, str) for names in ends):
        raise InputError("heads and tails are lists of names, not one string")
    sets = numbered(polynomial.symbols, [list(map(str, names)) for names in ends])
    for symbols in sets:
        if len(set(symbols)) < len(symbols):
            twice = next(v for index, v in enumerate(symbols) if v in symbols[:index])
            raise InputError(f"{quote(polynomial.symbols[twice])} is given twice")
        if len(symbols) != len(sets[0]):
            raise InputError(f"there are {len(sets[0])} heads but {len(symbols)} tails")
    return sets


def witness(
    source: Any,
    heads: Iterable[object],
    tails: Iterable[object] | None = None,
    *,
    trace: Callable[[str, str], object] | None = None,
) -> WitnessOutcome:
    """The paper's greedy extension and Check on a `source`, from the names of the `heads`.

    If `tails` are given, the wires must end there. `trace(v, u)` is called whenever v hands its wire to u. Both are
    None by default.

    >>> import circuitwidth as cw
    >>> cw.witness(cw.Polynomial.parse("a*b + b*c"), ["a"]).wires
    [['a', 'b', 'c']]

    See `alg:nondeterministic` in the paper.
    """
    polynomial = _polynomial(source)
    names = polynomial.symbols
    first, *last = _ends(polynomial, heads) if tails is None else _ends(polynomial, heads, tails)
    on_extension = (lambda v, u: trace(names[v], names[u])) if trace else None
    try:
        wires = run_witness(ConnectionGraph.of(polynomial), first, set(last[0]) if last else None, on_extension)
    except ImpossibleLayout as error:
        return WitnessOutcome(None, error.reason(names))
    return WitnessOutcome(named(names, wires))


def witness_to_int(source: Any, heads: Iterable[object], tails: Iterable[object]) -> int:
    """The k `heads` and k `tails` of a `source` as a number below C(n,k)^2, so of the paper's 2*log2 C(n,k) bits.

    >>> import circuitwidth as cw
    >>> cw.witness_to_int(cw.Polynomial.parse("a*b + b*c"), ["a"], ["c"])
    2

    See `thm:nondeterministic` in the paper.
    """
    polynomial = _polynomial(source)
    first, last = _ends(polynomial, heads, tails)
    return rank(first) * comb(len(polynomial.symbols), len(first)) + rank(last)


def witness_from_int(source: Any, k: int, number: int) -> tuple[list[str], list[str]]:
    """The `k` heads and `k` tails of a `source` for which `witness_to_int` gave this `number`.

    >>> import circuitwidth as cw
    >>> cw.witness_from_int(cw.Polynomial.parse("a*b + b*c"), 1, 2)
    (['a'], ['c'])

    See `thm:nondeterministic` in the paper.
    """
    names = _polynomial(source).symbols
    count = comb(len(names), whole_number(k, "k", 0))
    if whole_number(number, "the witness", 0) >= count**2:
        raise InputError(f"the witness must be below C({len(names)},{k})^2")
    heads, tails = named(names, [unrank(part, k, len(names)) for part in divmod(number, count)])
    return heads, tails


def path_decomposition(source: Any, wires: Sequence[Sequence[str]]) -> list[list[str]]:
    """The bags of at most k+1 symbols that k `wires`, as lists of names, give for the graph of a `source`.

    >>> import circuitwidth as cw
    >>> cw.path_decomposition(cw.Polynomial.parse("a*b + b*c"), [["a", "b", "c"]])
    [['a'], ['a', 'b'], ['b', 'c']]

    See `lem:pathdecomposition` in the paper.
    """
    polynomial = _polynomial(source)
    names = polynomial.symbols
    try:
        return named(names, list(layouts.path_decomposition(ConnectionGraph.of(polynomial), numbered(names, wires))))
    except ImpossibleLayout as error:
        raise InputError(f"not a layout: {error.reason(names)}") from None
