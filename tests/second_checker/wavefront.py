"""The section "Wavefront". The last heads get a plain search, with no batches and no facts."""

from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from second_checker.basics import Numbers, Wrong, around, is_fort, linked_to, require

START, ENTER, CLOSE, DEFER, ASSUME, KNOWN, IMAGE, FORT, PACK, SKIP = range(10)
ENTERED = "entered"


class Move(NamedTuple):
    fresh: set
    targets: set

    @property
    def cost(self):
        return len(self.fresh) - 1

    def pays(self, symbols):
        return len(self.fresh & symbols) - (self.targets <= symbols)


class Positions:
    def __init__(self, graph):
        self.graph = graph
        self.around = {v: around(graph, v) for v in graph}
        self.linked_to = {v: linked_to(graph, v) for v in graph}
        self.lost = set()

    def closure(self, started):
        started = set(started)
        size = None
        while size != len(started):
            size = len(started)
            for v in list(started):
                waiting = self.around[v] - started
                if len(waiting) == 1 and waiting <= self.linked_to[v]:
                    started |= waiting
        return frozenset(started)

    def move(self, started, v):
        return Move(self.around[v] - started, self.linked_to[v] - started)

    def allowed_moves(self, started, spare):
        moves = {v: self.move(started, v) for v in self.graph}
        return {v: move for v, move in moves.items() if move.targets and move.cost <= spare}

    def require_lost(self, started, spare):
        if (started, spare) not in self.lost:
            require(len(started) < len(self.graph))
            for move in self.allowed_moves(started, spare).values():
                self.require_lost(self.closure(started | move.fresh), spare - move.cost)
            self.lost.add((started, spare))


@dataclass
class Node:
    started: frozenset
    spare: int
    entered_at: int | None = None
    barred: frozenset = frozenset()
    tried: frozenset = frozenset()
    sleepers: list = field(default_factory=list)  # those with a credit other than 1
    asleep: list = field(default_factory=list)  # the moves that were put to sleep here, each with its credit
    latest: tuple | None = None

    def add_sleeper(self, gain, credit):
        if credit == 1:
            self.barred |= gain
        elif credit <= min(self.spare, len(gain - self.started)):
            self.sleepers.append((gain, credit))

    def rules_out(self, move):
        return any(move.pays(gain) >= credit for gain, credit in [(self.barred, 1), *self.sleepers])

    def put_to_sleep(self, v, child, credit):
        require(credit <= self.spare - child.spare)
        self.latest = (child.started - self.started, credit)
        self.add_sleeper(*self.latest)
        self.tried |= {v}
        self.asleep.append((v, credit))


class Piece:
    def __init__(self, positions, width, given, piece, open_paths):
        self.positions = positions
        self.graph = positions.graph
        self.numbers = Numbers(piece, 2)
        self.open_paths = open_paths
        heads = given | {v for v in self.graph if not positions.linked_to[v]}
        root = Node(positions.closure(heads), width - len(heads))
        require(root.spare < 0 or len(root.started) < len(self.graph))
        self.stack = [root]
        self.forts = []
        self.left = []

    def check(self):
        anywhere = {ENTER: self.enter, IMAGE: self.image, SKIP: self.skip}
        prefix = {**anywhere, ASSUME: self.assume}
        body = {**anywhere, CLOSE: self.close, DEFER: self.defer, KNOWN: self.known, FORT: self.fort, PACK: self.pack}
        while (instruction := self.numbers.take()) != START:
            prefix.get(instruction, self.reject)(self.stack[-1])
        require(self.path() in self.open_paths)
        self.open_paths.remove(self.path())
        depth = len(self.stack)
        while len(self.stack) >= depth:
            body.get(self.numbers.take(), self.reject)(self.stack[-1])
        require(not self.numbers.left)

    def reject(self, node):
        raise Wrong

    def symbol(self):
        v = self.numbers.take()
        require(v in self.graph)
        return v

    def path(self):
        pairs = list(self.stack[0].asleep)
        for node in self.stack[1:]:
            pairs += [(node.entered_at, ENTERED), *node.asleep]
        return pairs

    def child(self, node, v):
        move = self.positions.move(node.started, v)
        require(move.targets and move.cost <= node.spare)
        started = self.positions.closure(node.started | move.fresh)
        require(len(started) < len(self.graph))
        beyond = started - node.started - move.fresh
        near = self.positions.around
        tried = frozenset(u for u in node.tried if not move.targets <= near[u] and not beyond & near[u])
        child = Node(started, node.spare - move.cost, v, node.barred, tried)
        for gain, credit in node.sleepers:
            child.add_sleeper(gain, credit - move.pays(gain))
        return child

    def leave(self):
        node = self.stack.pop()
        self.left.append(node)
        if self.stack:
            parent = self.stack[-1]
            parent.put_to_sleep(node.entered_at, node, parent.spare - node.spare)

    def enter(self, node):
        self.stack.append(self.child(node, self.symbol()))

    def close(self, node):
        moves = self.positions.allowed_moves(node.started, node.spare)
        rest = [v for v, move in moves.items() if v not in node.tried and move.pays(node.barred) == 0]
        for v in sorted(rest, key=lambda v: (moves[v].cost, v)):
            move = moves[v]
            if not node.rules_out(move):
                require(node.spare - move.cost <= 14)
                self.positions.require_lost(self.positions.closure(node.started | move.fresh), node.spare - move.cost)
            if move.cost == 1:
                node.barred |= move.fresh
        self.leave()

    def defer(self, node):
        self.open_paths.append(self.path())
        self.leave()

    def assume(self, node):
        v = self.symbol()
        node.put_to_sleep(v, self.child(node, v), self.numbers.take())

    def known(self, node):
        v = self.symbol()
        child = self.child(node, v)
        credit = self.numbers.take()
        require(any(old.started == child.started and old.spare >= node.spare - credit for old in self.left))
        node.put_to_sleep(v, child, credit)

    def image(self, node):
        images = [self.symbol() for _ in self.graph]
        require(len(set(images)) == len(images))
        for v, neighbours in self.graph.items():
            require(self.graph[images[v]] == {images[u]: is_link for u, is_link in neighbours.items()})
        require({images[v] for v in node.started} == node.started)
        if node.latest:
            gain, credit = node.latest
            node.add_sleeper(frozenset(images[v] for v in gain), credit)

    def fort(self, node):
        self.forts.append(set(self.numbers.take_list()))
        require(is_fort(self.graph, self.forts[-1]))

    def pack(self, node):
        numbers = self.numbers.take_list()
        require(all(number < len(self.forts) for number in numbers))
        forts = [self.forts[number] for number in numbers]
        require(not any(fort & node.started for fort in forts))
        choices = [v for fort in forts for v in fort - node.barred]
        require(len(set(choices)) == len(choices))
        require(len(forts) > node.spare or any(fort <= node.barred for fort in forts))
        self.leave()

    def skip(self, node):
        v = self.symbol()
        move = self.positions.move(node.started, v)
        require(move.targets and node.rules_out(move))
        node.tried |= {v}


def is_end(graph, v):
    return type(v) is str and v in graph and all(b in graph[a] for a, b in combinations(linked_to(graph, v), 2))


def check(graph, proof, pieces):
    given = [proof["head"]] if "head" in proof else []
    require(all(is_end(graph, v) for v in given))
    refute(graph, proof["order"], proof["bound"] - 1, given, pieces)


def refute(graph, order, width, given, pieces):
    number = {v: index for index, v in enumerate(order)}
    positions = Positions({number[v]: {number[u]: is_link for u, is_link in graph[v].items()} for v in graph})
    open_paths = [[]]
    for piece in pieces:
        Piece(positions, width, {number[v] for v in given}, piece, open_paths).check()
    require(not open_paths)
