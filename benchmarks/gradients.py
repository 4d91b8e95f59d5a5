"""Time a warm gradient beside a value, and beside Lightning's adjoint gradient on as many threads."""

import argparse
import math
import os
import sys
from pathlib import Path

from measure import HERE, figure, header, machine, row, run
from peers import Setting, Timing, best_setting, ratio_to_best, required, summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", help="su2-QUBITS-LAYERS, qaoa-QUBITS-LAYERS, or a molecule's JSON")
    parser.add_argument("--peers", metavar="PYTHON", help="the Python that has PennyLane")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=30, metavar="S", help="for one gradient of the peer")
    parser.add_argument("--transpiled", action="store_true", help="we get the circuit in cx, rz and sx")
    options = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = str(options.threads)

    def best(python: str, case: str, simulator: str, limit: float, settings: list[Setting]) -> Timing:
        worker = python, HERE / "gradients_worker.py", case, options.threads
        return best_setting(lambda setting, allowed: run([*worker, allowed, simulator, *setting]), limit, settings)

    print(machine())
    header("circuit", "parameters", "first call", "gradient", "in values", "Lightning", "its observable", "speed ratio")
    ratios = []
    for case in options.cases:
        setting = options.method, "transpiled" if options.transpiled else "written"
        ours = required(best(sys.executable, case, "circuitwidth", 600, [setting]), case)
        fields, theirs = ours.fields or {}, ["–"] * 3
        if options.peers:
            peer = best(options.peers, case, "pennylane-lightning", options.time_limit, [["sparse"], ["terms"]])
            assert not peer.fields or math.isclose(peer.fields["norm"], fields["norm"], rel_tol=1e-8), case
            ratios.append(ratio_to_best(ours, [peer]))
            theirs = [peer, "".join(peer.setting) or "–", ratios[-1] or "–"]
        in_values = figure(ours.seconds / fields["value"])
        row([Path(case).stem, f"{fields['parameters']:,}", figure(fields["first"]), ours, in_values, *theirs])
    print(f"\nCells have seconds and MB. {summary(ratios)}")


if __name__ == "__main__":
    main()
