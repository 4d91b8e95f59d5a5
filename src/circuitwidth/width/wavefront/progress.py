"""How much of an open search is left. Its open tasks are about the same share of a narrower search, which is quick."""

import math
from contextlib import suppress

from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.ledger import OpenSearch, Task
from circuitwidth.width.wavefront.deciding import question_of

_LEAST_SHARE, _MOST_SHARE = 1 / 80, 1 / 8  # of the effort so far, for the narrower search
_BIAS = 2  # a wider search spends more on its first tasks; this was from 1.5 to 4.5 on random graphs


def effort_left(bounds: Bounds, job: Job, search: OpenSearch) -> float:
    """Infinite if the search has not come far enough to tell."""
    most = 1 + int(_MOST_SHARE * search.effort)

    def effort_of(tasks: list[Task], width: int) -> float:
        question = question_of(search, job)
        narrower = question._replace(width=width, table_bytes=min(most, question.table_bytes)).on(bounds.kernel)
        total = 0
        for task in tasks:
            with suppress(ValueError):  # the way to this task needs more wires
                _, rest, effort, _ = narrower.run(task, most, True, False, job.expired)
                total += effort
                if rest != [] or total > most:
                    return math.inf
        return total

    for width in range(len(search.given), search.width):
        if (whole := effort_of([[]], width)) >= _LEAST_SHARE * search.effort:
            left = effort_of(search.tasks, width)
            return search.effort * left / (whole - left) / _BIAS if left < whole < math.inf else math.inf
    return math.inf
