"""The section "Ends"."""

from second_checker.basics import require
from second_checker.wavefront import is_end, refute


def check(graph, proof, pieces):
    """It takes its pieces from the front of the list."""
    require(type(proof["ends"]) is list and all(is_end(graph, v) for v in proof["ends"]))
    ends = set(proof["ends"])
    half = len(ends) - len(ends) // 2
    cases = [set(case["given"]) for case in proof["cases"]]
    splits = list(proof["splits"])

    def follow(heads, others):
        entry = splits.pop(0)
        if type(entry) is int:
            require(entry >= 0 and (ends <= cases[entry] | others or len(cases[entry] & heads) >= half))
        else:
            require(entry in ends and entry not in heads | others)
            follow(heads, others | {entry})
            follow(heads | {entry}, others)

    follow(set(), set())
    require(not splits)
    for given, case in zip(cases, proof["cases"], strict=True):
        require(given <= ends)
        own = [pieces.pop(0) for _ in range(case["pieces"])]
        refute(graph, proof["order"], len(given) + proof["bound"] - half - 1, given, own)
