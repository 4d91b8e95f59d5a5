"""The files that `solve` keeps beside its result: a checkpoint and a proof."""

import os
import signal
from collections.abc import Callable

from circuitwidth.checking.certificates import check_proof
from circuitwidth.checking.definitions import Rejected, connection_graph
from circuitwidth.checking.proofs import graph_digest
from circuitwidth.errors import InputError
from circuitwidth.formats.files import Source
from circuitwidth.formats.records import Spool, digest
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.runtime.job import Job
from circuitwidth.width.checkpoints import Checkpoint
from circuitwidth.width.evidence import write_proof
from circuitwidth.width.ledger import Ledger, WrongContents
from circuitwidth.width.solve import Solution


def search_keeping(
    search: Callable[[Ledger], Solution],
    given: Polynomial,
    laid_out: Polynomial,
    job: Job,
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
            with job.catching_interrupts(signal.SIGTERM):
                saved = Checkpoint(checkpoint, _numbered_digest(given), ledger)
                job.on_poll = saved.save_if_due
                solution = _resume(search, ledger, laid_out, checkpoint) if saved.is_resumed else search(ledger)
                saved.save()
        if proof is None:
            return solution._replace(checkable=None)
        assert solution.checkable and ledger.spool
        write_proof(proof, solution.checkable, laid_out.symbols, graph_digest(connection_graph(laid_out)), ledger.spool)
        return solution
    finally:
        job.on_poll = None
        if ledger.spool:
            ledger.spool.close()


def _resume(search: Callable[[Ledger], Solution], ledger: Ledger, laid_out: Polynomial, path: Source) -> Solution:
    """Much of what a checkpoint holds shows itself wrong only when the search uses it."""
    try:
        solution = search(ledger)
        check_proof(connection_graph(laid_out), solution.proof.to_dict(laid_out.symbols))
    except InputError:
        raise
    except (WrongContents, Rejected) as error:
        cause = f"the checkpoint is damaged: {error}"
    except (AssertionError, ArithmeticError, LookupError, TypeError, ValueError) as error:
        cause = f"the search cannot go on from this checkpoint ({str(error)[:200]}); give another file, or delete it"
    else:
        return solution
    raise InputError(cause, source=os.fspath(path))


def _numbered_digest(polynomial: Polynomial) -> str:
    """A checkpoint numbers the symbols, so their order counts. Coefficients matter only as far as they make links."""
    edges = sorted([*term, coefficient == 1] for term, coefficient in polynomial.terms.items() if len(term) > 1)
    return digest([list(polynomial.symbols), edges])
