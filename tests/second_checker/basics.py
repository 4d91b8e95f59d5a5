"""The two ways to fail, and the definitions that several sections use."""


class Damaged(Exception):
    """The bytes are not a whole proof file."""


class Wrong(Exception):
    """The proof does not show its bound."""


def require(condition):
    if not condition:
        raise Wrong


def around(graph, v):
    """N[v]."""
    return {v, *graph[v]}


def linked_to(graph, v):
    return {u for u, is_link in graph[v].items() if is_link}


def links_of(graph):
    return {frozenset((u, v)) for u in graph for v in linked_to(graph, u)}


def induced(graph, symbols):
    return {v: {u: is_link for u, is_link in graph[v].items() if u in symbols} for v in symbols}


def reached(graph, start, step=around):
    found = {start}
    while more := {u for v in found for u in step(graph, v)} - found:
        found |= more
    return found


def is_fort(graph, members):
    for outside in graph.keys() - members:
        touched = members & graph[outside].keys()
        if len(touched) == 1 and touched <= linked_to(graph, outside):
            return False
    return bool(members) and members <= graph.keys()


class Numbers:
    """A piece, read from the front."""

    def __init__(self, piece, size):
        require(len(piece) % size == 0)
        self.left = [int.from_bytes(piece[i : i + size], "little") for i in range(0, len(piece), size)][::-1]

    def take(self):
        require(self.left)
        return self.left.pop()

    def take_list(self):
        return [self.take() for _ in range(self.take())]
