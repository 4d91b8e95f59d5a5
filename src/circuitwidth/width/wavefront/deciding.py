"""Deciding one width. The search is a list of open tasks; a short run closes some, and hands back the rest."""

from collections.abc import Sequence
from functools import partial

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import run_together
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.ledger import OpenSearch, Task
from circuitwidth.width.proof import Proof
from circuitwidth.width.wavefront.pools import WorkerPool, pool_for
from circuitwidth.width.wavefront.runs import Report, TaskBatch, WidthQuestion, run

_TABLE_BYTES_PER_EFFORT, _LARGEST_TABLE = 16, 1 << 30
_BATCHES_PER_SLOT = 16  # so that the last batch keeps the others waiting for little of the time
_LONGEST_BATCH = 500_000  # in effort; what a kill or a lost worker can cost
_EFFORT_PER_SLOT = 16_000  # but on a large cluster, batches must come back no faster than one process can take them
_UNHURRIED = 4  # times the shortest batch, once no slot waits for a task to be split
_MOST_TASKS_PER_BATCH = 16


def try_directly(bounds: Bounds, job: Job, effort: int) -> None:
    """Go straight for the proof, which is quickest on an easy graph."""
    ledger = bounds.ledger
    while not bounds.settled():
        width = bounds.target
        try:
            search = _kernel.wavefront(bounds.kernel, width, (), (), effort, job.memory, ())
            heads, rest, _, piece = search.run((), effort, True, ledger.writes_pieces, job.expired)
        except MemoryError:
            return
        if heads is not None:
            bounds.offer(heads)
        elif rest == []:
            bounds.prove(Proof("wavefront", width + 1, pieces=ledger.keep_unpacked(piece) if piece else ()))
        else:
            return


def question_of(search: OpenSearch, job: Job) -> WidthQuestion:
    return WidthQuestion(search.width, min(job.memory // 2, _LARGEST_TABLE), job.memory // 2, given=search.given)


def decide(bounds: Bounds, job: Job, search: OpenSearch, question: WidthQuestion, effort: int, expected: int) -> bool:
    """Goes on for about so much effort. Returns whether the search now has winning heads, or no task left."""
    # A run that writes a piece, or is on a worker, can use only its own entries.
    alone = bounds.ledger.writes_pieces or job.cluster is not None
    table = _TABLE_BYTES_PER_EFFORT * (min(expected, _LONGEST_BATCH * job.threads) if alone else expected)
    question = question._replace(table_bytes=min(table, question.table_bytes))
    end, least, running = search.effort + effort, 0, list[TaskBatch]()
    with pool_for(bounds, job, question, expected) as pool:
        while True:
            while len(running) < pool.slots and not job.expired():
                tasks, is_scarce = _next_tasks(search, running, pool)
                left = end - search.effort - sum(batch.effort for batch in running)
                if not tasks or left <= 0:
                    break
                share = max(expected, search.effort) // (_BATCHES_PER_SLOT * pool.slots)
                length = pool.shortest_batch if is_scarce else max(_UNHURRIED * pool.shortest_batch, share)
                length = min(left, max(least, min(length, max(_LONGEST_BATCH, _EFFORT_PER_SLOT * pool.slots))))
                running.append(TaskBatch(tasks, length, alone, bounds.ledger.writes_pieces))
                pool.start(running[-1])
            if not running:
                return False
            for batch, report in pool.finished():
                running.remove(batch)
                if report and _is_decided_by(report, batch, search, bounds):
                    return True
                if report and report.was_in_vain:  # its entries stand for work that was never done
                    alone, least = True, max(least, 2 * batch.effort)


def decide_side_by_side(bounds: Bounds, job: Job, searches: Sequence[OpenSearch], effort: int) -> None:
    """One batch for each search, on a thread of its own. Short searches would gain nothing from sharing their tasks."""
    batches = [TaskBatch(search.tasks, effort, True, bounds.ledger.writes_pieces) for search in searches]

    def report_of(search: OpenSearch, batch: TaskBatch) -> Report:
        question = question_of(search, job)
        table, memory = min(_TABLE_BYTES_PER_EFFORT * effort, question.table_bytes), question.memory
        question = question._replace(table_bytes=table // len(batches), memory=memory // len(batches))
        return run(question.on(bounds.kernel), batch, job.expired)

    reports = run_together([partial(report_of, *pair) for pair in zip(searches, batches, strict=True)], job)
    for report, batch, search in zip(reports, batches, searches, strict=True):
        _is_decided_by(report, batch, search, bounds)


def _next_tasks(search: OpenSearch, running: list[TaskBatch], pool: WorkerPool) -> tuple[list[Task], bool]:
    """The earliest that nobody has, since later ones gain from their entries; and whether a slot would stay idle."""
    taken = {id(task) for batch in running for task in batch.tasks}
    free, idle = [task for task in search.tasks if id(task) not in taken], pool.slots - len(running)
    return free[: min(_MOST_TASKS_PER_BATCH, max(1, len(free) // pool.slots))], len(free) < max(2, idle)


def _is_decided_by(report: Report, batch: TaskBatch, search: OpenSearch, bounds: Bounds) -> bool:
    search.effort += report.effort
    if report.heads is not None:
        search.winning_heads = report.heads
        return True
    search.replace(batch.tasks, report.rest, bounds.ledger.keep(report.pieces))
    return not search.tasks
