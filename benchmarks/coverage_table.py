"""Which circuits of MQT Bench each simulator samples in 10 s, from the times that `coverage_worker.py` kept."""

import argparse
import json
import math
from pathlib import Path
from statistics import geometric_mean

from measure import figure, header, row

SIZES, FORMS = ("16", "40", "100"), ("written", "transpiled")

Times = dict[str, dict[str, float]]  # of each simulator, for the circuits that it finished


def best_peer(times: Times, circuit: str) -> tuple[float, str]:
    return min((own.get(circuit, math.inf), name) for name, own in times.items() if name != "ours")


def print_counts(times: Times, circuits: list[str]) -> None:
    header("circuits", "number", *times, "any peer", "speed ratio")
    for size, form in ((size, form) for form in FORMS for size in SIZES):
        some = [circuit for circuit in circuits if circuit.endswith(f"-{size}-{form}")]
        by_a_peer = [circuit for circuit in some if best_peer(times, circuit)[0] < math.inf]
        ratios = [best_peer(times, own)[0] / times["ours"][own] for own in by_a_peer if own in times["ours"]]
        counts = (len(own.keys() & some) for own in times.values())
        row([f"{size} qubits, {form}", len(some), *counts, len(by_a_peer), figure(geometric_mean(ratios))])


def print_misses(times: Times, circuits: list[str]) -> None:
    header("not ours", "best peer", "s")
    for circuit in circuits:
        seconds, name = best_peer(times, circuit)
        if circuit not in times["ours"] and seconds < math.inf:
            row([circuit, name, figure(seconds)])
    by_no_peer = [circuit for circuit in circuits if best_peer(times, circuit)[0] == math.inf]
    print("\nOnly ours:", *(circuit for circuit in by_no_peer if circuit in times["ours"]))
    print("\nNobody's:", *(circuit for circuit in by_no_peer if circuit not in times["ours"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    kept = {path.stem: json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))}
    times = {
        name: {circuit: own for circuit, own in fields["times"].items() if isinstance(own, float)}
        for name, fields in kept.items()
    }
    circuits = sorted(path.stem for path in folder.glob("*.pickle"))
    print_counts(times, circuits)
    print_misses(times, circuits)
    print("\nVersions:", {name: fields["version"] for name, fields in kept.items()})


if __name__ == "__main__":
    main()
