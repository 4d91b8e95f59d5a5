"""How near `amplitude` comes to the machine's matrix rate, and what it says of circuits that are too deep for it."""

import argparse
import re
import time
from pathlib import Path

import numpy as np

import circuitwidth as cw

from measure import figure, header, machine, row

_PLAN = re.compile(r"2\^([\d.]+) multiply-adds(?: in ([\d,]+) slices)?")
_PLANNED_AT = re.compile(r"planning +([\d.]+) s")


def matrix_rate() -> float:
    """Complex multiply-adds a second, on all cores."""
    matrix, seconds = np.ones((2048, 2048), complex), []
    for _ in range(3):
        started = time.perf_counter()
        matrix @ matrix
        seconds.append(time.perf_counter() - started)
    return len(matrix) ** 3 / min(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--time-limit", type=float, default=100)
    options = parser.parse_args()

    peak = matrix_rate()
    print(f"{machine()}; {peak / 1e9:.1f} billion complex multiply-adds a second in a large matrix product")
    header("circuit", "multiply-adds", "slices", "in all, s", "summing, s", "share of that rate")
    refusals = []
    for path in options.files:
        circuit, lines = cw.read(path), []
        started = time.perf_counter()
        try:
            cw.amplitude(circuit, time_limit=options.time_limit, explain=lines.append)
        except cw.InputError as error:
            refusals.append(f"{path.stem}, after {figure(time.perf_counter() - started)} s: {error}")
            continue
        seconds = time.perf_counter() - started
        explanation = "\n".join(lines)
        exponent, slices = _PLAN.findall(explanation)[-1]
        summing = seconds - float(_PLANNED_AT.findall(explanation)[-1])
        share = 2 ** float(exponent) / summing / peak
        row([path.stem, f"2^{exponent}", slices or 1, figure(seconds), figure(summing), f"{share:.0%}"])
    print("", *refusals, sep="\n")


if __name__ == "__main__":
    main()
