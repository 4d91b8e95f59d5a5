"""The exact distribution of some qubits."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from circuitwidth import limits
from circuitwidth.api.docstrings import with_options
from circuitwidth.api.expectations import bound_circuit
from circuitwidth.api.jobs import make_job, whole_number
from circuitwidth.api.sources import as_program
from circuitwidth.errors import InputError, TooExpensive, located
from circuitwidth.model.observables import require_qubit
from circuitwidth.model.program import Evolution
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.units import size
from circuitwidth.simulation.choosing import Choice
from circuitwidth.simulation.counts import bytes_of_counts
from circuitwidth.simulation.questions import ProbabilityQuestion

if TYPE_CHECKING:
    from concurrent.futures import Executor

_BYTES_PER_OUTCOME = 8


@with_options
def probabilities(
    circuit: Any,
    qubits: Iterable[int] | None = None,
    *,
    method: str = "auto",
    evolution: Evolution | None = None,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> dict[str, float]:
    """The exact probability of each value of some qubits, keyed as `Statevector.probabilities_dict` keys them.

    Args:
        circuit: A `QuantumCircuit`, or the `Path` of a file with one, as for `expectation`.
        qubits: Up to 24 of their numbers; the first is the last character of a key. By default, all qubits.
        {options}

    >>> import circuitwidth as cw
    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(100)
    >>> _ = circuit.h(range(50)), circuit.x(70)
    >>> {key: round(chance, 4) for key, chance in cw.probabilities(circuit, [3, 70]).items()}
    {'10': 0.5, '11': 0.5}

    Zeros are left out, but rounding may leave about 1e-33 of one. See docs/methods.md.
    """
    job = make_job(time_limit, memory_limit, threads, progress, executor, explain)
    question = probabilities_question(circuit, qubits, evolution)
    length = len(question.qubits)
    with located(question.circuit.program.source):
        if not job.reserve(_BYTES_PER_OUTCOME << length):
            raise TooExpensive(f"the {1 << length:,} outcomes do not fit the limits of {job.limits}")
        with job.releasing_memory():
            found = Choice(question, job, method).run()
        outcomes = np.flatnonzero(found)
        if (needed := bytes_of_counts(len(outcomes), length)) > job.memory:
            cause = f"a list of the {len(outcomes):,} outcomes takes {size(needed)}, and the limits are {job.limits}"
            raise TooExpensive(f"{cause}; ask for fewer qubits")
    with collector_paused():
        keys = [f"{outcome:b}"[1:] for outcome in (outcomes + (1 << length)).tolist()]
        return dict(zip(keys, found[outcomes].tolist(), strict=True))


def probabilities_question(
    circuit: Any, qubits: Iterable[int] | None = None, evolution: Evolution | None = None
) -> ProbabilityQuestion:
    with collector_paused():
        program = as_program(circuit)
    if isinstance(qubits, str) or not (qubits is None or isinstance(qubits, Iterable)):
        raise InputError("the qubits are a list of their numbers, such as [0, 3, 4]")
    listed = range(program.qubits) if qubits is None else [whole_number(q, "a qubit") for q in qubits]
    if len(listed) > limits.DISTRIBUTION_QUBITS.most:
        cause = limits.DISTRIBUTION_QUBITS.exceeded().cause
        raise InputError(f"{cause}. Name a few of them (--qubits), or use `sample`", source=program.source)
    for place, q in enumerate(listed):
        require_qubit(q, program.qubits)
        if q in listed[:place]:
            raise InputError(f"qubit {q} is named twice")
    return ProbabilityQuestion(bound_circuit(program, evolution, "use `assign_parameters`"), list(listed))
