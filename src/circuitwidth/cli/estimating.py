"""The `estimate` command."""

import math
from pathlib import Path

import click

from circuitwidth.api import estimating
from circuitwidth.cli import console, options
from circuitwidth.cli.summary import count
from circuitwidth.draw.labels import printable
from circuitwidth.errors import InputError
from circuitwidth.formats.files import write_whole


def _interval(found: estimating.Estimate, exponent: float) -> str:
    if abs(exponent) > 900:
        return f"({found.scaled_estimate:.6g} +- {found.scaled_error:.3g}) * 2^{exponent:g}"
    return f"{found.scaled_estimate * 2**exponent:.6g} +- {found.scaled_error * 2**exponent:.3g}"


def _shots(log2_shots: float) -> str:
    return f"{math.ceil(2**log2_shots):,}" if log2_shots < 40 else f"2^{log2_shots:.1f}"


@click.command()
@options.source
@click.option("--shots", type=int, metavar="N", help="How often to run the test.")
@click.option("--seed", type=int, metavar="N", help="For the state-vector sampler.")
@options.output("Write the test as .qasm or .qasm3, for use on hardware.")
@options.simplify
@options.time_limit(10)
@options.memory_limit
@options.reading
@options.as_json
def estimate(
    source: str,
    shots: int | None,
    seed: int | None,
    output: Path | None,
    simplify: bool,
    time_limit: float,
    memory_limit: float | None,
    reading: options.Reading,
    as_json: bool,
) -> None:
    """Estimate the gap by a Hadamard test on the narrow circuit.

    Example: circuitwidth estimate examples/cubic.poly --shots 10000 --seed 1
    """
    if shots is None and output is None:
        raise InputError("give --shots N to run the test, or -o FILE to write it out")
    if output is not None and output.suffix.lower() not in (".qasm", ".qasm3"):
        raise InputError("the output must end in .qasm or .qasm3", source=str(output))
    if shots is not None:
        estimating.require_shots(shots, seed, simulated=True)
    console.require_folder(output)
    test = estimating.prepare_test(reading.as_value(source), simplify, time_limit, memory_limit)
    qubits = count(test.circuit.qubits, "qubit")
    if output is not None:
        write_whole(output, test.to_qasm(3 if output.suffix.lower() == ".qasm3" else 2))
    if shots is None:
        fields = {"qubits": test.circuit.qubits, "log2_scale": None if test.is_zero else test.log2_scale}
        console.report(as_json, fields, f"Wrote {printable(str(output))}: a Hadamard test on {qubits}.")
        return
    found = estimating.run_test(test, shots, None, seed, memory_limit)
    lines = [
        f"Real part of the gap: {_interval(found, found.log2_scale)} (95%), from {count(shots, 'shot')} on {qubits}."
    ]
    if found.log2_amplitude_scale is not None:
        lines.append(f"Real part of the amplitude: {_interval(found, found.log2_amplitude_scale)}.")
    lines.append(
        f"The {found.symbols}-qubit circuit would need {_shots(found.log2_shots_on_n_qubits)} shots for this error."
    )
    console.report(as_json, found.to_dict(), "\n".join(lines))
