"""Checking that the pieces of a wavefront proof fit together. Each piece is checked by src/checker/."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait

from circuitwidth import _checker
from circuitwidth.checking.definitions import Graph, Rejected, require
from circuitwidth.checking.ends import Search
from circuitwidth.formats.records import digest
from circuitwidth.runtime.threads import submit

_MOST_OPEN_PATHS = 1_000_000
_PIECES_AHEAD, _BYTES_AHEAD = 64, 1 << 25  # for each thread; most pieces are short, and must not wait for a long one


def check_wavefront(
    graph: Graph,
    order: Sequence[str],
    search: Search,
    pieces: Iterable[bytes],
    threads: int,
    tick: Callable[[], object],
) -> None:
    number = {v: index for index, v in enumerate(order)}
    links, others = (
        [[number[u] for u, is_link in graph[v].items() if is_link == wanted] for v in number]
        for wanted in (True, False)
    )
    open_paths = Counter([digest([])])
    running: deque[tuple[Future[tuple[list[int], list[list[int]]]], int]] = deque()

    def settle_the_oldest() -> None:
        future, _ = running.popleft()
        while not wait([future], timeout=0.1).done:
            tick()
        start, deferred = future.result()
        require(open_paths[key := digest(start)], "a piece starts from a node that no earlier piece left open")
        open_paths[key] -= 1
        if not open_paths[key]:
            del open_paths[key]
        open_paths.update(map(digest, deferred))
        require(len(open_paths) <= _MOST_OPEN_PATHS, f"over {_MOST_OPEN_PATHS:,} nodes are open, which is the limit")
        tick()

    require(len(graph) <= _checker.MOST_SYMBOLS, f"a wavefront proof is for at most {_checker.MOST_SYMBOLS:,} symbols")
    question = _checker.Question(links, others, search.width, [number[v] for v in search.given])

    def check(piece: bytes) -> tuple[list[int], list[list[int]]]:
        try:
            return question.check(piece)
        except ValueError as error:
            raise Rejected(f"in a piece of the search for {search.width} wire(s), {error}") from None

    with ThreadPoolExecutor(threads) as pool:
        try:
            for piece in pieces:
                running.append((submit(pool, check, piece), len(piece)))
                while (
                    len(running) > _PIECES_AHEAD * threads or sum(size for _, size in running) > _BYTES_AHEAD * threads
                ):
                    settle_the_oldest()
            while running:
                settle_the_oldest()
        finally:
            question.stop()
    require(not open_paths, "the search leaves a node open")
