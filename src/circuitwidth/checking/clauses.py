"""Checking a proof by clauses: each lemma follows from axioms and earlier lemmas, and the last one is empty."""

import sys
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice

from circuitwidth.checking.certificates import Proof, cycle_cover, is_fort
from circuitwidth.checking.definitions import Graph, require

Clause = tuple[int, ...]

_MOST_BYTES = 1 << 30  # for the lemmas that are kept
_BYTES_PER_LEMMA, _BYTES_PER_LITERAL = 200, 4
_CACHED_AXIOMS, _LONGEST_CACHED = 1 << 16, 32
_LEARN, _FORGET = 0, 1
_LEMMA = 0


class Axioms:
    """What holds in every layout on fewer wires than the bound. A literal is twice its variable, plus 1 if negated."""

    def __init__(self, graph: Graph, proof: Proof) -> None:
        self.graph, number = graph, {v: index for index, v in enumerate(proof["order"])}
        links = [
            (u, v)
            for u in number
            for v in sorted(graph[u], key=number.__getitem__)
            if graph[u][v] and number[u] < number[v]
        ]
        used = {frozenset(link): 6 * index for index, link in enumerate(links)}
        self.arcs = {used[frozenset(own)] + offset: own for u, v in links for offset, own in ((2, (u, v)), (4, (v, u)))}
        head = {v: 6 * len(links) + 4 * index for v, index in number.items()}
        tail = {v: literal + 2 for v, literal in head.items()}
        self.symbol_at = [{literal: v for v, literal in ends.items()} for ends in (head, tail)]

        ways_in, ways_out = ({v: {literal} for v, literal in ends.items()} for ends in (head, tail))
        for arc, (u, v) in self.arcs.items():
            ways_out[u].add(arc)
            ways_in[v].add(arc)
        self.groups_of: dict[int, list[set[int]]] = defaultdict(list)
        for group in [*ways_in.values(), *ways_out.values(), *({own + 1, own + 2, own + 4} for own in used.values())]:
            for literal in group:
                self.groups_of[literal].append(group)

        # That an arc is the first hand-over, or the last: its literal, its centre, its other symbol, and the ends.
        first = 6 * len(links) + 4 * len(number)
        self.firsts = {first + 4 * index: (arc, u, v, head) for index, (arc, (u, v)) in enumerate(self.arcs.items())}
        self.lasts = {own + 2: (arc, v, u, tail) for own, (arc, u, v, _) in self.firsts.items()}

        self.literals = first + 4 * len(self.arcs)

        counting = proof["counting"]
        usable, rests = cycle_cover(graph, counting)
        self.most_waste = usable - (len(graph) - proof["bound"] + 1) * counting["denominator"]
        self.wastes = [(abs(rest), 0, [used[link] + (rest > 0)]) for link, rest in rests.items()]
        for v, weight in zip(counting["symbols"], counting["symbol_weights"], strict=True):
            self.wastes += [(weight, 0, [head[v]]), (weight, 0, [tail[v]])]
        for cycle, weight in zip(map(set, counting["cycles"]), counting["cycle_weights"], strict=True):
            unused = list({used[frozenset((u, v))] + 1 for u in cycle for v in cycle & graph[u].keys() if graph[u][v]})
            self.wastes.append((weight, max(0, len(unused) - len(cycle) + 2), unused))
        self.wastes_of = defaultdict(list)
        for index, (_, _, literals) in enumerate(self.wastes):
            for literal in literals:
                self.wastes_of[literal].append(index)

    def holds(self, kind: int, clause: Clause) -> bool:
        tests = {1: self.is_exactly_one, 2: self.is_cycle, 3: self.is_waste, 4: self.is_fort, 5: self.is_end}
        return kind in tests and bool(clause) and tests[kind](clause)

    def is_exactly_one(self, clause: Clause) -> bool:
        denied = {literal ^ 1 for literal in clause}
        is_whole = set(clause) in self.groups_of.get(clause[0], ())
        return is_whole or (
            len(denied) == 2 and any(denied <= group for group in self.groups_of.get(clause[0] ^ 1, ()))
        )

    def is_cycle(self, clause: Clause) -> bool:
        """Each hand-over needs the symbol that the one before it starts."""
        arcs = [self.arcs[literal ^ 1] for literal in clause]
        pairs = zip(arcs, [*arcs[1:], arcs[0]], strict=True)
        return all(needed != v and (needed == u or needed in self.graph[u]) for (_, needed), (u, v) in pairs)

    def is_waste(self, clause: Clause) -> bool:
        counts = Counter(index for literal in set(clause) for index in self.wastes_of.get(literal ^ 1, ()))
        waste = sum(self.wastes[index][0] * max(0, count - self.wastes[index][1]) for index, count in counts.items())
        return bool(waste > self.most_waste)

    def is_fort(self, clause: Clause) -> bool:
        symbol_at = self.symbol_at[clause[0] in self.symbol_at[1]]
        return is_fort(self.graph, {symbol_at[literal] for literal in clause})

    def is_end(self, clause: Clause) -> bool:
        if set(clause) in (self.firsts.keys(), self.lasts.keys()):
            return True
        for denied, implied in (clause, clause[::-1]) if len(clause) == 2 else ():
            if chosen := self.firsts.get(denied ^ 1) or self.lasts.get(denied ^ 1):
                arc, centre, other, end = chosen
                return implied == arc or any(implied == end[v] for v in (centre, *self.graph[centre]) if v != other)
        return False


def check_clauses(
    graph: Graph, proof: Proof, pieces: Iterable[bytes], threads: int, tick: Callable[[], object]
) -> None:
    axioms = Axioms(graph, proof)
    is_short_axiom = lru_cache(_CACHED_AXIOMS)(axioms.holds)
    lemmas: dict[int, Sequence[int]] = {}
    always_false: set[int] = set()
    kept, is_refuted = 0, False
    for piece in pieces:
        words = _words(piece)
        for instruction in words:
            require(instruction in (_LEARN, _FORGET), "an instruction is unknown")
            if (number := _next(words)) in lemmas:
                kept -= _bytes_of(lemmas.pop(number))
            if instruction == _FORGET:
                continue
            lemma = _clause(words, axioms.literals)
            require(max(lemma, default=0) < axioms.literals, "a lemma has a literal of no variable")
            false, open_literals = set(lemma), {0}
            for _ in range(_next(words)):
                if (kind := _next(words)) == _LEMMA:
                    reason = lemmas[_next(words)]
                else:
                    reason = _clause(words, axioms.literals)
                    is_axiom = is_short_axiom if len(reason) <= _LONGEST_CACHED else axioms.holds
                    require(is_axiom(kind, reason), "a clause that it takes for an axiom is none")
                open_literals = {own for own in reason if own not in false and own not in always_false}
                require(len(open_literals) <= 1, "a step of a lemma does not follow")
                false.update(own ^ 1 for own in open_literals)
            require(not open_literals, "a lemma does not follow")
            lemmas[number] = array("I", lemma)
            kept += _bytes_of(lemma)
            require(kept <= _MOST_BYTES, f"its lemmas take over {_MOST_BYTES >> 20:,} MiB")
            always_false.update([lemma[0] ^ 1] if len(lemma) == 1 else ())
            is_refuted |= not lemma
            tick()
    require(is_refuted, "its lemmas never come to a contradiction")


def _bytes_of(lemma: Sequence[int]) -> int:
    return _BYTES_PER_LEMMA + _BYTES_PER_LITERAL * len(lemma)


def _words(piece: bytes) -> Iterator[int]:
    words = array("I", piece)
    if sys.byteorder == "big":
        words.byteswap()
    return iter(words)


def _next(words: Iterator[int]) -> int:
    word = next(words, -1)
    require(word >= 0, "a piece ends too soon")
    return word


def _clause(words: Iterator[int], literals: int) -> Clause:
    """One that is longer than there are literals loses its repeats, so that it takes no more memory than they do."""
    length = _next(words)
    if length <= literals:
        clause = tuple(islice(words, length))
        require(len(clause) == length, "a piece ends too soon")
        return clause
    distinct: dict[int, None] = {}
    for _ in range(length):
        distinct[_next(words)] = None
        require(len(distinct) <= literals, "a clause has a literal of no variable")
    return tuple(distinct)
