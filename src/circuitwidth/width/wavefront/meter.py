"""What the searches of one method have taken so far, and whether another can begin."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from circuitwidth.errors import ClusterLost
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.ledger import OpenSearch


@dataclass
class Meter:
    bounds: Bounds
    job: Job
    seconds: float = 0
    effort: float = 0
    is_out_of_memory: bool = False

    def can_go_on(self) -> bool:
        return not (self.bounds.settled() or self.job.expired() or self.is_out_of_memory)

    def effort_in(self, seconds: float) -> float:
        return seconds * self.effort / self.seconds

    @contextmanager
    def running(self, searches: Sequence[OpenSearch], least_effort: int = 0) -> Iterator[None]:
        """A lack of memory, or the loss of the cluster, ends the block and leaves the searches open."""
        started, before = time.monotonic(), sum(own.effort for own in searches)
        try:
            yield
        except MemoryError:
            self.is_out_of_memory = True
        except ClusterLost as error:
            self.job.fail(error.cause)
        self.seconds += time.monotonic() - started
        self.effort += max(least_effort, sum(own.effort for own in searches) - before)
