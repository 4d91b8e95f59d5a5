"""The files that `solve` keeps beside its result: a checkpoint and a proof."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

from circuitwidth.checking.definitions import connection_graph
from circuitwidth.checking.proofs import graph_digest
from circuitwidth.errors import InputError
from circuitwidth.formats.files import Source
from circuitwidth.formats.records import Spool, digest
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.runtime.budget import Budget
from circuitwidth.search.checkpoints import Checkpoint
from circuitwidth.search.evidence import write_proof
from circuitwidth.search.ledger import Ledger
from circuitwidth.search.solve import Solution


def require_apart(**paths: Source | None) -> None:
    """Each would replace the other."""
    seen: dict[str, str] = {}
    for role, path in paths.items():
        if path is not None and (other := seen.setdefault(os.path.realpath(path), role)) != role:
            raise InputError(f"the {role} cannot be the same file as the {other}", source=os.fspath(path))


@contextmanager
def ledger_for(
    polynomial: Polynomial, budget: Budget, proof: Source | None, checkpoint: Source | None
) -> Iterator[Ledger]:
    ledger = Ledger()
    try:
        if proof is not None:
            if os.path.isdir(proof):
                raise InputError("cannot write it: it is a folder", source=os.fspath(proof))
            ledger.spool = Spool(proof)
        if checkpoint is None:
            yield ledger
            return
        with budget.catching_interrupts(signal.SIGTERM):
            saved = Checkpoint(checkpoint, _numbered_digest(polynomial), ledger)
            budget.on_poll = saved.save_if_due
            yield ledger
            saved.save()
    finally:
        budget.on_poll = None
        if ledger.spool:
            ledger.spool.close()


def save_proof(target: Source, polynomial: Polynomial, solution: Solution, ledger: Ledger) -> None:
    assert solution.checkable and ledger.spool
    write_proof(
        target, solution.checkable, polynomial.symbols, graph_digest(connection_graph(polynomial)), ledger.spool
    )


def _numbered_digest(polynomial: Polynomial) -> str:
    """A checkpoint numbers the symbols, so their order counts. Coefficients matter only as far as they make links."""
    edges = sorted([*term, coefficient == 1] for term, coefficient in polynomial.terms.items() if len(term) > 1)
    return digest([list(polynomial.symbols), edges])
