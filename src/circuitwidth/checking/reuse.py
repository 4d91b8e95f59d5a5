"""Checking a circuit that reuses qubits against its input, from the definition.

It must have the same operations on the same logical qubits and bits, in an order that the runs allow, and a reset
wherever a wire passes to another qubit. Barriers do not count.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from typing import Any

from circuitwidth.checking.definitions import Rejected, require
from circuitwidth.checking.results import Verdict
from circuitwidth.errors import InputError
from circuitwidth.model.program import (
    BARRIER,
    RESET,
    SIGNATURES,
    AnyGate,
    Foreign,
    Operation,
    Program,
    Standard,
    qubits_of,
)
from circuitwidth.model.runs import Runs
from circuitwidth.rewriting.commuting import MOST_SIMULATED_QUBITS, parameters_in, runs_of, sampled
from circuitwidth.rewriting.gates import Rewriter
from circuitwidth.rewriting.steps import Step, inverse

_SAME = 1e-9


def verify_reuse(program: Program, fields: Mapping[str, Any], written: Program | None) -> Verdict:
    runs, wires = runs_of(program), fields["wires"]
    try:
        check_wires(runs, wires)
        for name, actual in (("width", len(wires)), ("input_qubits", program.qubits)):
            require(fields.get(name, actual) == actual, f"`{name}` is {fields.get(name)}, but should be {actual}")
        lower = fields.get("lower_bound", 0)
        require(
            lower <= len(wires) and (lower == len(wires) or not fields.get("optimal")),
            f"the lower bound {lower} does not fit the width",
        )
        if written is None:
            check_some_order_fits(runs, wires)
            return Verdict(
                True, False, f"the gates can be ordered on these {len(wires)} wires; the lower bound rests on a search"
            )
        require(
            written.qubits == len(wires),
            f"the circuit has {written.qubits} qubits, and its comments give {len(wires)} wires",
        )
        require(not written.classical_line, f"line {written.classical_line} changes bits by other means than measuring")
        check_operations(runs, wires, written.operations)
    except Rejected as rejection:
        return Verdict(False, False, str(rejection))
    return Verdict(True, False, f"the circuit has the input's gates and output distribution, on {len(wires)} qubits")


def check_wires(runs: Runs, wires: Sequence[Sequence[int]]) -> None:
    is_partition = all(wires) and sorted(chain.from_iterable(wires)) == list(range(runs.qubits))
    require(is_partition, f"the wires must carry each of the input's {runs.qubits} qubits once")


def check_some_order_fits(runs: Runs, wires: Sequence[Sequence[int]]) -> None:
    """For a result that has wires and no circuit: no operation may have to wait for itself."""
    first: dict[int, int] = {}
    last = {}
    for run, owner in enumerate(runs.owner):
        first.setdefault(owner, run)
        last[owner] = run
    waits_for = {run: before for run, before in enumerate(runs.previous) if before >= 0}
    for wire in wires:
        waits_for |= {first[b]: last[a] for a, b in pairwise(q for q in wire if q in first)}
    graph: TopologicalSorter[int] = TopologicalSorter()
    for index, own in enumerate(runs.runs_of):
        graph.add(~index, *(waits_for[run] for run in own if run in waits_for))
        for run in own:
            graph.add(run, ~index)
    try:
        graph.prepare()
    except CycleError:
        raise Rejected("no order of the gates lets each qubit finish before the next on its wire starts") from None


def check_operations(runs: Runs, wires: Sequence[Sequence[int]], operations: Iterable[Operation]) -> None:
    left_in = Counter(chain.from_iterable(runs.runs_of))
    left_on = Counter(runs.owner[run] for own in runs.runs_of for run in own)
    waiting: defaultdict[tuple[tuple[int, ...], ...], deque[int]] = defaultdict(deque)
    for index, (_, qubits, _, bits) in enumerate(runs.operations):
        waiting[qubits, bits].append(index)
    carried = [deque(q for q in wire if left_on[q]) for wire in wires]
    comparer = _Comparer()
    for gate, places, line, bits in operations:
        if gate == BARRIER:
            continue
        where = f"the operation on line {line}" if line else "an operation"
        require(all(carried[wire] for wire in places), f"{where} is on a wire that carries no qubit")
        qubits = tuple([carried[wire][0] for wire in places])
        if gate == RESET and not left_on[qubits[0]]:
            carried[places[0]].popleft()
            continue
        for index in waiting[qubits, bits]:
            is_due = not any(left_in[runs.previous[run]] for run in runs.runs_of[index])
            if not is_due or comparer.are_same(runs.operations[index].gate, gate):
                break
        else:
            is_due = False
        if not is_due:
            is_stale = any(not left_on[q] for q in qubits)
            cause = "is a reset missing?" if is_stale else "the input has no such operation there that could come next"
            raise Rejected(f"{where} acts on the input's qubits {list(qubits)}, but {cause}")
        waiting[qubits, bits].remove(index)
        for run in runs.runs_of[index]:
            left_in[run] -= 1
            left_on[runs.owner[run]] -= 1
    for (qubits, _), indices in waiting.items():
        require(not indices or not qubits, f"an operation on the input's qubits {list(qubits)} is missing")


class _Comparer:
    """Writing a circuit may rename a gate and drop its global phase, so gates are compared by what they do."""

    def __init__(self) -> None:
        self._rewriter = Rewriter()
        self._known: dict[tuple[AnyGate, AnyGate], bool] = {}

    def are_same(self, given: AnyGate, found: AnyGate) -> bool:
        if given is found or given == found:
            return True
        if (given, found) not in self._known:
            self._known[given, found] = self._compare(given, found)
        return self._known[given, found]

    def _compare(self, given: AnyGate, found: AnyGate) -> bool:
        if any(isinstance(gate, Standard) and gate.name not in SIGNATURES for gate in (given, found)):
            return False
        if isinstance(given, Foreign) and isinstance(found, Foreign) and given.operation == found.operation:
            return True
        if isinstance(given, Standard) and isinstance(found, Standard) and given.name == found.name:
            if not any(chain(parameters_in(given), parameters_in(found))):
                pairs = zip(given.parameters, found.parameters, strict=True)
                return all(math.isclose(a, b, rel_tol=_SAME, abs_tol=_SAME / 100) for a, b in pairs)
        try:
            undone = [*self._steps(given), *inverse(self._steps(found))]
        except InputError:
            return _opaque_name(given) == _opaque_name(found) is not None
        return _is_a_phase(undone, qubits_of(given))

    def _steps(self, gate: AnyGate) -> list[Step]:
        try:
            return self._rewriter.steps(gate)
        except InputError:
            return self._rewriter.steps(sampled(gate, 0))


def _opaque_name(gate: AnyGate) -> tuple[object, ...] | None:
    is_opaque = isinstance(gate, Foreign) and getattr(gate.operation, "definition", 0) is None
    return (gate.operation.name, *map(str, gate.operation.params)) if isinstance(gate, Foreign) and is_opaque else None


def _is_a_phase(steps: list[Step], qubits: int) -> bool:
    import numpy as np

    from circuitwidth.rewriting.diagonal import simplest
    from circuitwidth.rewriting.synthesis import applied

    if qubits > MOST_SIMULATED_QUBITS:
        return not any(step.qubits for step in simplest(steps, qubits))
    state = np.exp(2j * np.pi * np.random.default_rng(0).random((1, 1 << qubits)))
    ratios = applied(steps, state) / state
    return bool(np.abs(ratios - ratios[0, 0]).max() < _SAME)
