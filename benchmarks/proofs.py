"""Time writing a proof and checking it, beside the plain search; and saving checkpoints."""

import argparse
import sys
import time
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import circuitwidth as cw
from circuitwidth.width.checkpoints import Checkpoint

from measure import figure, header, machine, row


def timed(function, *arguments, **options):
    started = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--checkpoints", action="store_true", help="run once more, with a proof and a checkpoint")
    options = parser.parse_args()

    save, saves = Checkpoint.save, []
    Checkpoint.save = lambda checkpoint: saves.append(timed(save, checkpoint)[1])
    print(machine())
    header("input", "width", "plain, s", "with a proof, s", "checking, s", "proof, MB", "share of the time in saving")
    ratios = []
    for index, path in enumerate([options.files[0], *options.files]):  # the first run only loads the modules
        source = cw.read(path)
        with TemporaryDirectory() as folder:
            proof, checkpoint = Path(folder, "proof"), Path(folder, "checkpoint")
            _, plain = timed(cw.solve, source)
            result, writing = timed(cw.solve, source, proof=proof)
            verdict, checking = timed(cw.verify, source, result, proof=proof)
            if not (result.optimal and verdict.lower_bound_checked):
                sys.exit(f"{path}: {verdict.message}")
            cells = list(map(figure, [plain, writing, checking, proof.stat().st_size / 1e6]))
            saves.clear()
            whole = options.checkpoints and timed(cw.solve, source, proof=proof, checkpoint=checkpoint)[1]
            if index:
                ratios.append([writing / plain, checking / plain])
                row([path.stem, result.width, *cells, f"{sum(saves) / whole:.1%}" if whole else "–"])
    header("over the plain search", "geometric mean", "largest")
    for title, own in zip(("with a proof", "checking"), zip(*ratios, strict=True), strict=True):
        row([title, f"{geometric_mean(own):.2f}", f"{max(own):.2f}"])


if __name__ == "__main__":
    main()
