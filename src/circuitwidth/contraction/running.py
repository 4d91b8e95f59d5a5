"""Running a plan in the kernel, whose large steps are matrix products in SciPy's BLAS."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any, NamedTuple

from circuitwidth import _kernel
from circuitwidth.contraction.parts import Assignment
from circuitwidth.contraction.plans import SECONDS_PER_COST, Plan
from circuitwidth.contraction.tasks import SumOfPieces, Tick
from circuitwidth.rewriting.scaled import Scaled

# Multiply-adds from which BLAS pays for being set up, and for being loaded.
_WORTH_BLAS, _WORTH_LOADING_BLAS = 2e6, 1e8


class Contraction(NamedTuple):
    """A task whose pieces are the slices of a plan."""

    plan: Plan
    outputs: int  # that the plan's cost is for
    entries: str  # real, complex or wide
    modulus: int = 0  # for real entries

    @property
    def pieces(self) -> int:
        return self.plan.slices

    @property
    def seconds(self) -> float:
        return self.plan.cost * SECONDS_PER_COST / self.outputs

    @contextmanager
    def started(self, threads: int) -> Iterator[SumOfPieces]:
        plan, network = self.plan, self.plan.network
        uses_blas = self.entries != "wide" and is_worth_blas(plan.multiply_adds)
        gemm = blas_product() if uses_blas else None
        shape, tree = _kernel.Network(network.summed, network.leaves), _kernel.Tree(plan.pairs, plan.sliced)
        values = network.phases, network.errors, network.products, network.tables
        runner = _kernel.runner(shape, tree, *values, self.entries, self.modulus, gemm, threads)

        def sum_of(assignment: Assignment, first: int, last: int, tick: Tick) -> Scaled:
            def should_stop() -> bool:
                tick(runner.fraction_done())
                return False

            total = Scaled(0)
            with ONE_BLAS_THREAD if uses_blas else nullcontext():
                slices = runner.run(assignment, first, last, should_stop)
            for mantissa, exponent, error in slices:
                is_whole = not error and not mantissa.imag and self.entries != "wide"
                total = total.plus(Scaled(int(mantissa.real) if is_whole else mantissa, 2 * exponent, error))
            return total

        yield sum_of


def is_worth_blas(multiply_adds: float) -> bool:
    return multiply_adds >= (_WORTH_BLAS if "scipy.linalg" in sys.modules else _WORTH_LOADING_BLAS)


def blas_product() -> object:
    from scipy.linalg import cython_blas

    return cython_blas.__pyx_capi__["dgemm"]


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class _OneBlasThread:
    """The kernel's own threads each call BLAS. The setting is the process's, so the last to leave puts it back."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = _thread_pools().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


ONE_BLAS_THREAD = _OneBlasThread()
