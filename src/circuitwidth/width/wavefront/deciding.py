"""Deciding one width. The search is a list of open tasks; a short run closes some, and hands back the rest."""

from collections.abc import Sequence
from functools import partial

from circuitwidth import _kernel
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.threads import run_together
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.ledger import OpenSearch, Task
from circuitwidth.width.proof import Proof
from circuitwidth.width.wavefront.pools import Crew, crew_for
from circuitwidth.width.wavefront.runs import Job, Question, Report, run

_TABLE_BYTES_PER_EFFORT, _LARGEST_TABLE = 16, 1 << 30
_JOBS_PER_SLOT = 16  # so that the last job keeps the others waiting for little of the time
_LONGEST_JOB = 500_000  # in effort; what a kill or a lost worker can cost
_EFFORT_PER_SLOT = 16_000  # but on a large cluster, jobs must come back no faster than one process can take them
_UNHURRIED = 4  # times the shortest job, once no slot waits for a task to be split
_MOST_TASKS_PER_JOB = 16


def try_directly(bounds: Bounds, budget: Budget, effort: int) -> None:
    """Go straight for the proof, which is quickest on an easy graph."""
    ledger = bounds.ledger
    while not bounds.settled():
        width = bounds.target
        try:
            search = _kernel.wavefront(bounds.kernel, width, (), (), effort, budget.memory, ())
            heads, rest, _, piece = search.run((), effort, True, ledger.writes_pieces, budget.expired)
        except MemoryError:
            return
        if heads is not None:
            bounds.offer(heads)
        elif rest == []:
            bounds.prove(Proof("wavefront", width + 1, pieces=ledger.keep_unpacked(piece) if piece else ()))
        else:
            return


def question_of(search: OpenSearch, budget: Budget) -> Question:
    return Question(search.width, min(budget.memory // 2, _LARGEST_TABLE), budget.memory // 2, given=search.given)


def decide(bounds: Bounds, budget: Budget, search: OpenSearch, question: Question, effort: int, expected: int) -> bool:
    """Goes on for about so much effort. Returns whether the search now has winning heads, or no task left."""
    # A run that writes a piece, or is on a worker, can use only its own entries.
    alone = bounds.ledger.writes_pieces or budget.cluster is not None
    table = _TABLE_BYTES_PER_EFFORT * (min(expected, _LONGEST_JOB * budget.threads) if alone else expected)
    question = question._replace(table_bytes=min(table, question.table_bytes))
    end, least, running = search.effort + effort, 0, list[Job]()
    with crew_for(bounds, budget, question, expected) as crew:
        while True:
            while len(running) < crew.slots and not budget.expired():
                tasks, is_scarce = _next_tasks(search, running, crew)
                left = end - search.effort - sum(job.effort for job in running)
                if not tasks or left <= 0:
                    break
                share = max(expected, search.effort) // (_JOBS_PER_SLOT * crew.slots)
                length = crew.shortest_job if is_scarce else max(_UNHURRIED * crew.shortest_job, share)
                length = min(left, max(least, min(length, max(_LONGEST_JOB, _EFFORT_PER_SLOT * crew.slots))))
                running.append(Job(tasks, length, alone, bounds.ledger.writes_pieces))
                crew.start(running[-1])
            if not running:
                return False
            for job, report in crew.finished():
                running.remove(job)
                if report and _is_decided_by(report, job, search, bounds):
                    return True
                if report and report.was_in_vain:  # its entries stand for work that was never done
                    alone, least = True, max(least, 2 * job.effort)


def decide_side_by_side(bounds: Bounds, budget: Budget, searches: Sequence[OpenSearch], effort: int) -> None:
    """One job for each search, on a thread of its own. Short searches would gain nothing from sharing their tasks."""
    jobs = [Job(search.tasks, effort, True, bounds.ledger.writes_pieces) for search in searches]

    def report_of(search: OpenSearch, job: Job) -> Report:
        question = question_of(search, budget)
        table, memory = min(_TABLE_BYTES_PER_EFFORT * effort, question.table_bytes), question.memory
        question = question._replace(table_bytes=table // len(jobs), memory=memory // len(jobs))
        return run(question.on(bounds.kernel), job, budget.expired)

    reports = run_together([partial(report_of, *pair) for pair in zip(searches, jobs, strict=True)], budget)
    for report, job, search in zip(reports, jobs, searches, strict=True):
        _is_decided_by(report, job, search, bounds)


def _next_tasks(search: OpenSearch, running: list[Job], crew: Crew) -> tuple[list[Task], bool]:
    """The earliest that nobody has, since later ones gain from their entries; and whether a slot would stay idle."""
    taken = {id(task) for job in running for task in job.tasks}
    free, idle = [task for task in search.tasks if id(task) not in taken], crew.slots - len(running)
    return free[: min(_MOST_TASKS_PER_JOB, max(1, len(free) // crew.slots))], len(free) < max(2, idle)


def _is_decided_by(report: Report, job: Job, search: OpenSearch, bounds: Bounds) -> bool:
    search.effort += report.effort
    if report.heads is not None:
        search.winning_heads = report.heads
        return True
    search.replace(job.tasks, report.rest, bounds.ledger.keep(report.pieces))
    return not search.tasks
