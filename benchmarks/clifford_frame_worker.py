"""Time one simulator on one circuit and one thread, compiling included. Each reads its own form of it."""

import json
import signal
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

_SECONDS_FOR_REPEATS, _MOST_REPEATS = 1, 9  # a quick job is run again from the start, and its best time counts

Job = Callable[[int], dict[str, float] | None]  # from the shots to any further figures


def loaded(path: Path) -> Any:
    from qiskit import qpy

    with path.with_suffix(".qpy").open("rb") as stream:
        return qpy.load(stream)[0]


def ours(path: Path) -> Job:
    from circuitwidth.primitives import Sampler

    circuit = loaded(path)

    def job(shots: int) -> None:
        Sampler(threads=1).run([circuit], shots=shots).result()

    return job


def clifft(path: Path, beam_width: str, budget: str) -> Job:
    import clifft

    text = path.with_suffix(".stim").read_text()

    def job(shots: int) -> dict[str, float]:
        started, passes = time.perf_counter(), clifft.default_hir_pass_manager()
        if int(beam_width):
            schedule = clifft.ActiveWidthSchedulePass(beam_width=int(beam_width), search_budget=float(budget) or None)
            passes = clifft.default_hir_pass_manager(overrides=[schedule])
        program = clifft.compile(text, hir_passes=passes)
        compiling = time.perf_counter() - started
        if shots:
            clifft.sample(program, shots, threads=1, bit_packed=True)
        return {"width": program.sampling_plan(keep_records=True).peak_active_width, "compiling": compiling}

    return job


def stim(path: Path) -> Job:
    import stim

    text = path.with_suffix(".stim").read_text()

    def job(shots: int) -> None:
        stim.Circuit(text).compile_sampler().sample(shots, bit_packed=True)

    return job


def aer(path: Path, method: str) -> Job:
    from qiskit_aer import AerSimulator

    circuit = loaded(path)

    def job(shots: int) -> None:
        assert AerSimulator(method=method, max_parallel_threads=1).run(circuit, shots=shots).result().success

    return job


SIMULATORS: dict[str, Callable[..., Job]] = {"circuitwidth": ours, "clifft": clifft, "stim": stim, "qiskit-aer": aer}


def main(path: str, shots: str, time_limit: str, name: str, *settings: str) -> None:
    SIMULATORS[name](Path(path).with_name("warm_up"), *settings)(1)
    job, runs = SIMULATORS[name](Path(path), *settings), []
    while len(runs) < _MOST_REPEATS and sum(own["seconds"] for own in runs) < _SECONDS_FOR_REPEATS:
        signal.setitimer(signal.ITIMER_REAL, float(time_limit) + _SECONDS_FOR_REPEATS)  # it ends the process
        started = time.perf_counter()
        figures = job(int(shots)) or {}
        runs.append(figures | {"seconds": time.perf_counter() - started})
    print(json.dumps(min(runs, key=lambda own: own["seconds"]) | {"version": version(name)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
