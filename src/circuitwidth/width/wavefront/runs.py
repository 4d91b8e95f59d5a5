"""One short run of the kernel on a few tasks, here or on a worker. A worker keeps nothing between runs."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.formats.records import packed
from circuitwidth.model.graph import Rows
from circuitwidth.width.ledger import Task


class WidthQuestion(NamedTuple):
    """Are so many wires enough?"""

    width: int
    table_bytes: int
    memory: int  # for each run, besides the table
    forts: Rows = ()
    automorphisms: Rows = ()
    given: Sequence[int] = ()  # heads, which count towards the width

    def on(self, graph: _kernel.Graph) -> _kernel.Wavefront:
        return _kernel.wavefront(
            graph, self.width, self.forts, self.automorphisms, self.table_bytes, self.memory, self.given
        )


class TaskBatch(NamedTuple):
    tasks: Sequence[Task]
    effort: int
    alone: bool  # whether to ignore what other runs have put in the table
    writes_pieces: bool


class Report(NamedTuple):
    heads: list[int] | None
    rest: list[Task]  # what is left of the batch's tasks
    effort: int
    pieces: list[bytes]  # compressed
    was_in_vain: bool  # the last task could not be brought to a pause, and is left whole


def run(search: _kernel.Wavefront, batch: TaskBatch, should_stop: Callable[[], bool]) -> Report:
    spent, pieces = 0, list[bytes]()
    for index, task in enumerate(batch.tasks):
        heads, rest, effort, piece = search.run(task, batch.effort, batch.alone, batch.writes_pieces, should_stop)
        spent += effort
        if rest is None:
            return Report(heads, [*batch.tasks[index:]], spent, pieces, heads is None)
        pieces += [packed(piece)] if piece else []
        if rest or 2 * spent >= batch.effort:
            return Report(None, [*rest, *batch.tasks[index + 1 :]], spent, pieces, False)
    return Report(None, [], spent, pieces, False)


def run_on_a_worker(links: Rows, others: Rows, question: WidthQuestion, batch: TaskBatch, seconds: float) -> Report:
    deadline = time.monotonic() + seconds
    return run(question.on(_kernel.Graph(links, others)), batch, lambda: time.monotonic() > deadline)
