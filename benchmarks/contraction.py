"""How near `amplitudes` comes to the machine's matrix rate, and to its own estimate of the time."""

import argparse
import random
import re
import time
from pathlib import Path

import numpy as np

import circuitwidth as cw

from measure import figure, header, machine, row

_PLAN = re.compile(r"planning +([\d.]+) s.* 2\^([\d.]+) multiply-adds in ([\d,]+) slice.* about (\S+) s")
_SECONDS_FOR_BLAS_TO_REST = 0.5  # its threads spin after a product


def matrix_rate() -> float:
    """Complex multiply-adds a second, on all cores."""
    matrix, seconds = np.ones((1024, 1024), complex), []
    for _ in range(3):
        started = time.perf_counter()
        matrix @ matrix
        seconds.append(time.perf_counter() - started)
    time.sleep(_SECONDS_FOR_BLAS_TO_REST)
    return len(matrix) ** 3 / min(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="+", metavar="FILE[:N]", help="a circuit, and a number of random outputs")
    options = parser.parse_args()

    print(machine())
    titles = "multiply-adds", "slices", "in all, s", "summing, s", "estimate, s", "share of the matrix rate"
    header("circuit", "outputs", *titles)
    rates = [matrix_rate()]
    for job in options.jobs:
        name, _, count = job.partition(":")
        circuit, lines, bits = cw.read(Path(name)), [], random.Random(0)
        outputs = [bits.getrandbits(circuit.qubits) for _ in range(int(count))] if count else [0]
        started = time.perf_counter()
        cw.amplitudes(circuit, outputs, explain=lines.append)
        seconds = time.perf_counter() - started
        planned_at, exponent, slices, estimate = _PLAN.findall("\n".join(lines))[-1]
        summing = seconds - float(planned_at)
        rates.append(matrix_rate())
        share = 2 ** float(exponent) / summing / np.mean(rates[-2:])
        times = map(figure, [seconds, summing, float(estimate)])
        row([Path(name).stem, f"{len(outputs):,}", f"2^{exponent}", slices, *times, f"{share:.0%}"])
    print(f"\nThe matrix rate was {min(rates) / 1e9:.1f} to {max(rates) / 1e9:.1f} billion multiply-adds a second.")


if __name__ == "__main__":
    main()
