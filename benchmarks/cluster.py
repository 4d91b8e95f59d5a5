"""Time one search on a local Dask cluster of one worker process and of two, and measure its jobs and traffic."""

import argparse
import pickle
import time
from pathlib import Path
from statistics import mean

from distributed import LocalCluster

import circuitwidth as cw
from circuitwidth.runtime.executors import Cluster

from measure import figure, header, machine, row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    source, submit, calls = cw.read(parser.parse_args().file), Cluster.submit, []

    def submit_and_note(cluster, function, *arguments):
        calls.append((arguments, submit(cluster, function, *arguments)))
        return calls[-1][1]

    Cluster.submit = submit_and_note
    print(machine())
    header("workers", "width", "s", "jobs", "kB out for each", "kB back for each", "CPU ms for each, off the workers")
    for workers in (1, 2):
        calls.clear()
        options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None, "memory_limit": 0}
        with LocalCluster(n_workers=workers, **options) as local, local.get_client() as client:
            started, executor = time.process_time(), client.get_executor(pure=False)
            result = cw.solve(source, "wavefront", time_limit=None, threads=1, executor=executor)
            own_cpu = time.process_time() - started  # the scheduler is in this process too
        out = mean(len(pickle.dumps(arguments)) for arguments, _ in calls)
        back = mean(len(pickle.dumps(future.result())) for _, future in calls if not future.cancelled())
        cells = map(figure, [out / 1e3, back / 1e3, 1e3 * own_cpu / len(calls)])
        row([workers, result.width, f"{result.seconds:.1f}", len(calls), *cells])


if __name__ == "__main__":
    main()
