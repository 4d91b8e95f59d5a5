"""Time expectation values beside quimb, pauli-prop and Aer, from a circuit to its value; and then a sweep."""

import argparse
import math
import re
import sys
from collections.abc import Sequence
from statistics import geometric_mean
from typing import NamedTuple

from measure import HERE, figure, header, machine, row, run
from observed import JOBS

# quimb's are the simplifications and the optimiser. The likeliest to win come first, since each limits the next.
QUIMB = [("DR", "auto"), ("none", "auto"), ("none", "greedy"), ("DR", "greedy"), ("ADCRS", "auto"), ("DR", "kahypar")]
HAND_BUILT = [("auto",), ("greedy",), ("kahypar",)]
SWEEP_QUBITS = 200
_SECONDS_FOR_OTHERS = 20  # pauli-prop and Aer, which enter no ratio


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    value: float
    setting: str

    def __str__(self) -> str:
        return f"{figure(self.seconds)}, {figure(self.megabytes)}"


def best(python: str, job: str, limit: float, name: str, settings: Sequence[tuple[str, ...]] = ((),)) -> Timing | None:
    found = None
    for setting in settings:
        done = run([python, HERE / "expectations_worker.py", job, found.seconds if found else limit, name, *setting])
        if (fields := done.fields()) and (found is None or fields["seconds"] < found.seconds):
            found = Timing(fields["seconds"], done.megabytes, fields["value"], ", ".join(setting))
    return found


def compare(
    title: str, job: str, peers: dict[str, Sequence[tuple[str, ...]]], options: argparse.Namespace
) -> list[float]:
    """Prints a row, and returns the ratios to the first two peers."""
    ours = best(sys.executable, job, 600, "circuitwidth") or sys.exit(f"circuitwidth failed on {job}")
    limits = [options.time_limit] * 2 + [_SECONDS_FOR_OTHERS] * (len(peers) - 2)
    theirs = [best(options.peers, job, limit, *peer) for limit, peer in zip(limits, peers.items(), strict=True)]
    cells = [
        "–" if not peer else f"{peer}" + " (another value)" * (not math.isclose(peer.value, ours.value, rel_tol=1e-6))
        for peer in theirs
    ]
    ratios = [(peer.seconds if peer else options.time_limit) / ours.seconds for peer in theirs[:2]]
    row([title, ours, cells[0], theirs[0].setting if theirs[0] else "–", figure(ratios[0]), *cells[1:]])
    return ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", required=True, metavar="PYTHON", help="the Python that has the peers")
    parser.add_argument("--time-limit", type=float, default=60, help="a peer that passes it counts as taking it")
    parser.add_argument("--only", default="", metavar="REGEX", help="of the jobs' names")
    options = parser.parse_args()

    print(machine())
    titles = "job", "ours", "quimb", "its setting", "speed ratio", "hand-built"
    header(*titles, "pauli-prop", "Aer")
    peers = {"quimb": QUIMB, "hand-built": HAND_BUILT, "pauli-prop": [()], "aer": [()]}
    if ratios := [compare(job, job, peers, options) for job in JOBS if re.search(options.only, job)]:
        to_quimb, to_hand_built = (figure(geometric_mean(column)) for column in zip(*ratios, strict=True))
        print(
            f"\nCells have seconds and MB. Geometric means: {to_quimb}, and {to_hand_built} to the hand-built network."
        )
    header(*titles)
    peers = {"quimb": [("kept",), *QUIMB[1:4]], "hand-built": HAND_BUILT[:2]}
    compare("A further point of a sweep", str(SWEEP_QUBITS), peers, options)
    row(["Ten times the qubits", best(sys.executable, str(10 * SWEEP_QUBITS), 600, "circuitwidth"), *[""] * 4])


if __name__ == "__main__":
    main()
