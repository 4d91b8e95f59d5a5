"""The section "Clauses"."""

from second_checker.basics import Numbers, around, is_fort, links_of, require
from second_checker.certificates import Counting

LEARN, FORGET = 0, 1


def negation(literal):
    return literal ^ 1


class Axioms:
    def __init__(self, graph, proof):
        self.graph = graph
        order = proof["order"]
        pairs = sorted(sorted(map(order.index, link)) for link in links_of(graph))
        links = [(order[u], order[v]) for u, v in pairs]
        arcs = [arc for u, v in links for arc in ((u, v), (v, u))]
        m, n = len(links), len(order)
        self.used = {frozenset(link): 6 * e for e, link in enumerate(links)}
        self.arc = {arc: 6 * (a // 2) + 2 + 2 * (a % 2) for a, arc in enumerate(arcs)}
        self.head = {v: 6 * m + 4 * index for index, v in enumerate(order)}
        self.tail = {v: 6 * m + 4 * index + 2 for index, v in enumerate(order)}
        self.first = {arc: 6 * m + 4 * n + 4 * a for a, arc in enumerate(arcs)}
        self.last = {arc: 6 * m + 4 * n + 4 * a + 2 for a, arc in enumerate(arcs)}
        self.literals = 14 * m + 4 * n

        self.groups = [{self.arc[u, v], self.arc[v, u], negation(self.used[frozenset((u, v))])} for u, v in links]
        for v in order:
            self.groups.append({self.head[v], *(self.arc[arc] for arc in arcs if arc[1] == v)})
            self.groups.append({self.tail[v], *(self.arc[arc] for arc in arcs if arc[0] == v)})
        self.counting = Counting(graph, proof["counting"])
        self.most_waste = self.counting.most_links - self.counting.denominator * (n - (proof["bound"] - 1))

    def holds(self, kind, clause):
        tests = {1: self.is_of_a_group, 2: self.is_ring, 3: self.wastes_too_much, 4: self.is_of_a_fort, 5: self.is_end}
        return len(clause) > 0 and kind in tests and tests[kind](clause)

    def is_of_a_group(self, clause):
        denied = set(map(negation, clause))
        return any(group == set(clause) or (len(denied) == 2 and denied <= group) for group in self.groups)

    def is_ring(self, clause):
        denied = {negation(literal): arc for arc, literal in self.arc.items()}
        if not set(clause) <= denied.keys():
            return False
        ring = [denied[literal] for literal in clause]
        return all(ring[i - 1][1] in around(self.graph, u) - {v} for i, (u, v) in enumerate(ring))

    def wastes_too_much(self, clause):
        true = set(map(negation, clause))
        unused = {link for link, literal in self.used.items() if negation(literal) in true}
        used = {link for link, literal in self.used.items() if literal in true}
        waste = sum(y * len(true & {self.head[v], self.tail[v]}) for v, y in self.counting.symbols)
        waste += sum(max(0, self.counting.rests[link]) for link in unused)
        waste += sum(max(0, -self.counting.rests[link]) for link in used)
        for cycle, z in self.counting.cycles:
            inside = {link for link in self.used if link <= cycle}
            free = max(0, len(inside) - len(cycle) + 2)
            waste += z * max(0, len(inside & unused) - free)
        return waste > self.most_waste

    def is_of_a_fort(self, clause):
        for end in (self.head, self.tail):
            members = {v for v in self.graph if end[v] in clause}
            if len(members) == len(set(clause)) and is_fort(self.graph, members):
                return True
        return False

    def is_end(self, clause):
        if set(clause) in (set(self.first.values()), set(self.last.values())):
            return True
        for (u, v), arc in self.arc.items():
            heads = [self.head[w] for w in around(self.graph, u) - {v}]
            tails = [self.tail[w] for w in around(self.graph, v) - {u}]
            for chosen, ends in ((self.first[u, v], heads), (self.last[u, v], tails)):
                if any(sorted(clause) == sorted([negation(chosen), implied]) for implied in [arc, *ends]):
                    return True
        return False

    def read_clause(self, numbers):
        clause = numbers.take_list()
        return clause if len(clause) <= self.literals else list(dict.fromkeys(clause))


def check(graph, proof, pieces):
    axioms = Axioms(graph, proof)
    lemmas = {}
    units = set()
    is_refuted = False
    for piece in pieces:
        numbers = Numbers(piece, 4)
        while numbers.left:
            instruction = numbers.take()
            require(instruction in (LEARN, FORGET))
            number = numbers.take()
            lemmas.pop(number, None)
            if instruction == LEARN:
                lemma = read_lemma(numbers, axioms, lemmas, units)
                lemmas[number] = lemma
                if len(lemma) == 1:
                    units.add(lemma[0])
                if not lemma:
                    is_refuted = True
    require(is_refuted)


def read_lemma(numbers, axioms, lemmas, units):
    lemma = axioms.read_clause(numbers)
    require(all(literal < axioms.literals for literal in lemma))
    false = {*lemma, *map(negation, units)}
    not_false = None
    for _ in range(numbers.take()):
        kind = numbers.take()
        if kind == 0:
            reason = lemmas.get(numbers.take())
            require(reason is not None)
        else:
            reason = axioms.read_clause(numbers)
            require(axioms.holds(kind, reason))
        not_false = set(reason) - false
        require(len(not_false) <= 1)
        false.update(map(negation, not_false))
    require(not_false == set())
    return lemma
