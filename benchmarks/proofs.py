"""Time writing a proof, checking it, and keeping a checkpoint, each beside the plain search."""

import argparse
import sys
import time
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import circuitwidth as cw

from measure import figure, header, machine, row


def timed(function, *arguments, **options):
    started = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    options = parser.parse_args()

    print(machine())
    header("input", "width", "plain, s", "with a proof, s", "checking, s", "with a checkpoint, s", "proof, MB")
    ratios = []
    for index, path in enumerate([options.files[0], *options.files]):  # the first run only loads the modules
        source = cw.read(path)
        with TemporaryDirectory() as folder:
            proof, checkpoint = Path(folder, "proof"), Path(folder, "checkpoint")
            _, plain = timed(cw.solve, source, time_limit=None)
            result, writing = timed(cw.solve, source, time_limit=None, proof=proof)
            verdict, checking = timed(cw.verify, source, result, proof=proof)
            _, saving = timed(cw.solve, source, time_limit=None, checkpoint=checkpoint)
            if not (result.optimal and verdict.lower_bound_checked):
                sys.exit(f"{path}: {verdict.message}")
            if index:
                ratios.append([seconds / plain for seconds in (writing, checking, saving)])
                row(
                    [
                        path.stem,
                        result.width,
                        *map(figure, [plain, writing, checking, saving, proof.stat().st_size / 1e6]),
                    ]
                )
    header("over the plain search", "geometric mean", "largest")
    for title, own in zip(("with a proof", "checking", "with a checkpoint"), zip(*ratios, strict=True), strict=True):
        row([title, f"{geometric_mean(own):.2f}", f"{max(own):.2f}"])


if __name__ == "__main__":
    main()
