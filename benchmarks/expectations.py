"""Time expectation values beside quimb, pauli-prop and Aer, from a circuit to its value; and then a sweep."""

import argparse
import math
import re
import sys
from collections.abc import Sequence
from functools import partial

from measure import HERE, Run, header, machine, row, run
from observed import JOBS
from peers import Ratio, Setting, Timing, best_setting, limit_after, ratio_to_best, required, summary

# quimb's are the simplifications and the optimiser. The likeliest to win come first, since each limits the next.
QUIMB = [("DR", "auto"), ("none", "auto"), ("none", "greedy"), ("DR", "greedy"), ("ADCRS", "auto"), ("DR", "kahypar")]
HAND_BUILT = [("auto",), ("greedy",), ("kahypar",)]
SWEEP_QUBITS = 200
_LEAST_SECONDS = 30  # for a peer, however quick another was


def run_worker(python: str, job: str, name: str, setting: Setting, limit: float) -> Run:
    return run([python, HERE / "expectations_worker.py", job, limit, name, *setting])


def time_ours(job: str) -> Timing:
    return required(best_setting(partial(run_worker, sys.executable, job, "circuitwidth"), 600), job)


def compare(title: str, job: str, peers: dict[str, Sequence[Setting]], options: argparse.Namespace) -> Ratio | None:
    """Prints a row."""
    ours, theirs = time_ours(job), []
    for name, settings in peers.items():
        limit = limit_after(theirs, _LEAST_SECONDS, options.time_limit)
        theirs.append(best_setting(partial(run_worker, options.peers, job, name), limit, settings))
        if theirs[-1].fields and not math.isclose(theirs[-1].fields["value"], ours.fields["value"], rel_tol=1e-6):
            sys.exit(f"{name} gives another value for {job}")
    ratio = ratio_to_best(ours, theirs)
    row([title, ours, theirs[0], ", ".join(theirs[0].setting), *theirs[1:], ratio or "–"])
    return ratio


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", required=True, metavar="PYTHON", help="the Python that has the peers")
    parser.add_argument("--time-limit", type=float, default=60, help="a peer that passes it gives a lower bound")
    parser.add_argument("--only", metavar="REGEX", help="of the jobs' names; the sweep is then left out")
    options = parser.parse_args()

    print(f"{machine()}. Cells have seconds and MB.")
    titles = "job", "ours", "quimb", "its setting", "hand-built"
    header(*titles, "pauli-prop", "Aer", "speed ratio")
    peers = {"quimb": QUIMB, "hand-built": HAND_BUILT, "pauli-prop": [()], "aer": [()]}
    print(f"\n{summary([compare(job, job, peers, options) for job in JOBS if re.search(options.only or '', job)])}")
    if options.only:
        return
    header(*titles, "speed ratio")
    peers = {"quimb": [("kept",), *QUIMB[1:4]], "hand-built": HAND_BUILT[:2]}
    compare("A further point of a sweep", str(SWEEP_QUBITS), peers, options)
    row(["Ten times the qubits", time_ours(str(10 * SWEEP_QUBITS)), *[""] * 4])


if __name__ == "__main__":
    main()
