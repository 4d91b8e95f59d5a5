"""A qubit's cone: the qubits that must have started before it can finish (DeCross and others, 2023)."""

from circuitwidth.model.runs import Runs


def cones_of(runs: Runs) -> list[int]:
    """Each as bits; 0 for a qubit that nothing acts on."""
    size = max([runs.qubits - 1, *runs.owner]) + 1
    run_at, before, so_far = [-1] * size, [0] * size, [0] * size
    for joined in runs.runs_of:
        cone = 0
        for run in joined:
            owner = runs.owner[run]
            if run != run_at[owner]:
                run_at[owner], before[owner] = run, so_far[owner] or (owner < runs.qubits) << owner
            cone |= before[owner]
        for run in joined:
            so_far[runs.owner[run]] |= cone
    return so_far[: runs.qubits]
