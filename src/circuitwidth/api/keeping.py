"""The files that `solve` keeps beside its result: a checkpoint and a proof."""

import os
import signal
from collections.abc import Callable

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


def search_keeping(
    search: Callable[[Ledger], Solution],
    given: Polynomial,
    laid_out: Polynomial,
    budget: Budget,
    proof: Source | None,
    checkpoint: Source | None,
) -> Solution:
    """The two polynomials differ if the input was simplified."""
    if proof is not None and os.path.isdir(proof):
        raise InputError("cannot write it: it is a folder", source=os.fspath(proof))
    ledger = Ledger(None if proof is None else Spool(proof))
    try:
        if checkpoint is None:
            solution = search(ledger)
        else:
            with budget.catching_interrupts(signal.SIGTERM):
                saved = Checkpoint(checkpoint, _numbered_digest(given), ledger)
                budget.on_poll = saved.save_if_due
                solution = search(ledger)
                saved.save()
        if proof is None:
            return solution._replace(checkable=None)
        assert solution.checkable and ledger.spool
        write_proof(proof, solution.checkable, laid_out.symbols, graph_digest(connection_graph(laid_out)), ledger.spool)
        return solution
    finally:
        budget.on_poll = None
        if ledger.spool:
            ledger.spool.close()


def _numbered_digest(polynomial: Polynomial) -> str:
    """A checkpoint numbers the symbols, so their order counts. Coefficients matter only as far as they make links."""
    edges = sorted([*term, coefficient == 1] for term, coefficient in polynomial.terms.items() if len(term) > 1)
    return digest([list(polynomial.symbols), edges])
