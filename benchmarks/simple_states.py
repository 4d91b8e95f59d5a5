"""Time deep circuits whose states stay simple, with the method `auto` on one thread, beside Aer."""

import argparse
import pickle
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import ModularAdderGate, MultiplierGate
from qiskit.quantum_info import Pauli

import circuitwidth

from coverage_worker import SHOTS, aer, aer_simulator, ours
from forking import forked
from measure import Ending, figure, header, machine, row
from peers import Ratio, summary

METHOD = "matrix_product_state"
_SECONDS_FOR_REPEATS, _MOST_REPEATS = 2, 3

Job = Callable[[], Any]


def ising(spins: int) -> QuantumCircuit:
    circuit = QuantumCircuit(spins)
    for _ in range(40):
        for first in (0, 1):
            circuit.rzz(0.1, range(first, spins - 1, 2), range(first + 1, spins, 2))
        circuit.rx(0.1, range(spins))
    return circuit


def on_numbers(gate: Any, input_bits: int) -> QuantumCircuit:
    random, circuit = Random(1), QuantumCircuit(gate.num_qubits)
    circuit.x([q for q in range(input_bits) if random.random() < 0.5])
    circuit.append(gate, circuit.qubits)
    circuit.measure_all()
    return transpile(circuit, basis_gates=["cx", "rz", "sx", "x"], optimization_level=2, seed_transpiler=0)


def value_in_the_middle(is_ours: bool) -> Job:
    circuit = ising(50)
    if is_ours:
        return partial(circuitwidth.expectation, circuit, "Z25", threads=1)
    simulator = aer_simulator(METHOD)
    circuit.save_expectation_value(Pauli("Z"), [25])
    return lambda: simulator.run(circuit, shots=1).result().data()


def shots_of(make: Callable[[], QuantumCircuit], is_ours: bool) -> Job:
    return partial(circuitwidth.sample, make(), SHOTS, 1, threads=1) if is_ours else aer(METHOD)(make())


def cases(folder: Path) -> Iterator[tuple[str, Callable[[bool], Job]]]:
    yield "Ising chain of 50 spins, a value after 40 steps", value_in_the_middle
    yield "`ModularAdderGate(50)`, transpiled", partial(shots_of, lambda: on_numbers(ModularAdderGate(50), 100))
    yield "`MultiplierGate(10)`, transpiled", partial(shots_of, lambda: on_numbers(MultiplierGate(10), 20))
    for form in ("written", "transpiled"):
        stored = (folder / f"qwalk-40-{form}.pickle").read_bytes()
        yield f"MQT Bench's walk on 40 qubits, {form}", partial(shots_of, partial(pickle.loads, stored))
    for spins in (50, 500):
        measured = partial(ising(spins).measure_all, inplace=False)
        yield f"Ising chain of {spins} spins, shots", partial(shots_of, measured)


def best_time(make: Callable[[bool], Job], is_ours: bool) -> float:
    job, runs = make(is_ours), list[float]()
    while len(runs) < _MOST_REPEATS and sum(runs) < _SECONDS_FOR_REPEATS:
        started = time.perf_counter()
        job()
        runs.append(time.perf_counter() - started)
    return min(runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="from mqt_inputs.py")
    parser.add_argument("--time-limit", type=float, default=60, metavar="S")
    options = parser.parse_args()
    ours()
    print(machine())
    header("circuit", "ours", "Aer", "speed ratio")
    ratios = []
    for name, make in cases(options.folder):
        own, theirs = (forked(partial(best_time, make, is_ours), options.time_limit) for is_ours in (True, False))
        is_late = theirs == Ending.OUT_OF_TIME
        ratios.append(Ratio((options.time_limit if is_late else theirs) / own, is_late))
        row([name, figure(own), f"> {options.time_limit:g}" if is_late else figure(theirs), ratios[-1]])
    print(f"\n{summary(ratios)}")


if __name__ == "__main__":
    main()
