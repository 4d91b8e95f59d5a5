"""The commands about gaps, amplitudes and expectation values."""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import click

from circuitwidth.api import estimating, evaluating, planning
from circuitwidth.api.evolution import with_evolution
from circuitwidth.api.sources import as_program
from circuitwidth.cli import console, options
from circuitwidth.cli.long_jobs import run_long_job
from circuitwidth.cli.summary import count
from circuitwidth.draw.labels import printable
from circuitwidth.errors import InputError, located
from circuitwidth.formats.files import label, read_text, write_whole
from circuitwidth.rewriting.scaled import Amplitude, finite


def _complex_text(value: Amplitude) -> str:
    text = f"{value.real:.12g} {'-' if value.imag < 0 else '+'} {abs(value.imag):.12g}i"
    if value.log2_magnitude is not None:
        polar = f"2^{value.log2_magnitude:.12g} * exp({value.phase:.12g}i)"
        text = f"{text} = {polar}" if abs(value.log2_magnitude) < 1000 else polar
    if value.below_rounding_error:
        text += f", or a value below the rounding error of about 2^{value.log2_rounding_error:.0f}"
    return text


def _report_plan(
    quote_of: Callable[..., planning.Quote], source: str, value: object, as_json: bool, settings: dict[str, Any]
) -> None:
    quote = run_long_job(quote_of, "planning", source, value, settings)
    lines = [
        f"Way:            {quote.way}",
        f"Multiply-adds:  2^{quote.log2_multiply_adds:.1f}",
        f"Largest tensor: 2^{quote.log2_largest_tensor} entries",
        f"Slices:         {quote.slices:,}",
        f"Time:           about {quote.core_seconds:.2g} s on one core like this machine's",
    ]
    console.report(as_json, quote._asdict(), "\n".join(lines))


@click.command()
@options.source
@options.time_limit(600)
@options.memory_limit
@options.threads
@options.scheduler
@options.plan
@options.verbose
@options.reading
@options.as_json
def gap(source: str, plan: bool, reading: options.Reading, as_json: bool, **settings: Any) -> None:
    """Compute the exact gap of a polynomial.

    Example: circuitwidth gap examples/cubic.poly
    """
    if plan:
        return _report_plan(planning.for_gap, source, reading.as_written(source), as_json, settings)
    value = run_long_job(evaluating.gap, "summing", source, reading.as_written(source), settings)
    if isinstance(value, Amplitude):
        console.report(as_json, value.to_dict(), _complex_text(value))
    else:
        digits = f"{Decimal(value):f}"  # `str` refuses very long ints
        console.report(as_json, {"gap": digits}, digits)


@click.command()
@options.circuit_source
@click.option("--input", default="0", metavar="BITS", help="The state before, with qubit 0 last as in Qiskit.")
@click.option("--output", multiple=True, metavar="BITS", help="The state after; by default all 0. It may be repeated.")
@click.option("--outputs", metavar="BITS,...", help="Several states after, or @FILE with one on each line.")
@options.evolution
@options.time_limit(600)
@options.memory_limit
@options.threads
@options.scheduler
@options.plan
@options.verbose
@options.reading
@options.as_json
def amplitude(
    source: str, outputs: str | None, plan: bool, reading: options.Reading, as_json: bool, **settings: Any
) -> None:
    """Compute exact amplitudes of a circuit.

    Example: circuitwidth amplitude examples/iqp.qasm --output 00000011
    """
    states = list(settings.pop("output"))
    if outputs is not None:
        listed = read_text(outputs[1:], console.note) if outputs.startswith("@") else outputs
        states += filter(None, map(str.strip, re.split("[,\n]", listed)))
    is_single = outputs is None and len(states) < 2
    settings["outputs"] = states or ["0"] * is_single
    if plan:
        return _report_plan(planning.for_amplitudes, source, reading.as_written(source), as_json, settings)
    values = run_long_job(evaluating.amplitudes, "summing", source, reading.as_written(source), settings)
    if is_single:
        console.report(as_json, values[0].to_dict(), _complex_text(values[0]))
        return
    rows = [{"output": state, **value.to_dict()} for state, value in zip(states, values, strict=True)]
    lines = (f"{printable(state)}: {_complex_text(value)}" for state, value in zip(states, values, strict=True))
    console.report(as_json, {"amplitudes": rows}, "\n".join(lines))


@click.command(context_settings={"ignore_unknown_options": True})  # an observable may begin with a minus
@options.circuit_source
@click.argument("observable")
@options.evolution
@options.time_limit(600)
@options.memory_limit
@options.threads
@options.scheduler
@options.plan
@options.verbose
@options.reading
@options.as_json
def expectation(
    source: str, observable: str, plan: bool, reading: options.Reading, as_json: bool, **settings: Any
) -> None:
    """Compute the exact expectation value of an observable.

    OBSERVABLE is a sum such as '0.5*Z0*Z1 - 2*X2' or '0.5*IZZ - 2*XII', or @FILE. In a label, qubit 0 is last, and 0
    and 1 are projectors. Final measurements are ignored.

    Example: circuitwidth expectation examples/qaoa.qasm '0.5 - 0.5*Z0*Z1'
    """
    from circuitwidth.api import observing

    if source == "-" and observable == "@-":
        raise InputError("the circuit and the observable cannot both come from standard input")
    with located(label(source)):
        program = with_evolution(as_program(reading.as_written(source)), settings.pop("evolution"), console.note)
    is_file = observable.startswith("@")
    with located(label(observable[1:]) if is_file else None):
        text = read_text(observable[1:], console.note) if is_file else observable
        settings["observable"] = observing.read_observable(text, program, console.note)
    if plan:
        return _report_plan(planning.for_expectation, source, program, as_json, settings)
    value = run_long_job(observing.value_of, "summing", source, program, settings)
    console.report(as_json, {"value": finite(value)}, f"{value:.12g}")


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
