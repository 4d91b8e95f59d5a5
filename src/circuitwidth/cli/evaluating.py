"""The commands about gaps, amplitudes and expectation values."""

import re
from decimal import Decimal
from typing import Any

import click

from circuitwidth.api import amplitudes
from circuitwidth.api.sources import as_program
from circuitwidth.cli import console, options, simulating
from circuitwidth.draw.labels import printable
from circuitwidth.errors import InputError, located
from circuitwidth.formats.files import label, read_text
from circuitwidth.rewriting.scaled import Amplitude, finite


def _complex_text(value: Amplitude) -> str:
    text = f"{value.real:.12g} {'-' if value.imag < 0 else '+'} {abs(value.imag):.12g}i"
    if value.log2_magnitude is not None:
        polar = f"2^{value.log2_magnitude:.12g} * exp({value.phase:.12g}i)"
        text = f"{text} = {polar}" if abs(value.log2_magnitude) < 1000 else polar
    if value.below_rounding_error:
        text += f", or a value below the rounding error of about 2^{value.log2_rounding_error:.0f}"
    return text


@click.command()
@options.source
@simulating.limits
@options.reading
def gap(source: str, reading: options.Reading, as_json: bool, **settings: Any) -> None:
    """Compute the exact gap of a polynomial.

    Example: circuitwidth gap examples/cubic.poly
    """
    value = simulating.answer(amplitudes.gap, source, reading.as_written(source), as_json, settings)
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
@simulating.circuit_options
def amplitude(source: str, outputs: str | None, reading: options.Reading, as_json: bool, **settings: Any) -> None:
    """Compute exact amplitudes of a circuit.

    Example: circuitwidth amplitude examples/iqp.qasm --output 00000011
    """
    states = list(settings.pop("output"))
    if outputs is not None:
        listed = read_text(outputs[1:], console.note) if outputs.startswith("@") else outputs
        states += filter(None, map(str.strip, re.split("[,\n]", listed)))
    is_single = outputs is None and len(states) < 2
    settings["outputs"] = states or ["0"] * is_single
    values = simulating.answer(amplitudes.amplitudes, source, reading.as_written(source), as_json, settings)
    if is_single:
        console.report(as_json, values[0].to_dict(), _complex_text(values[0]))
        return
    rows = [{"output": state, **value.to_dict()} for state, value in zip(states, values, strict=True)]
    lines = (f"{printable(state)}: {_complex_text(value)}" for state, value in zip(states, values, strict=True))
    console.report(as_json, {"amplitudes": rows}, "\n".join(lines))


@click.command(context_settings={"ignore_unknown_options": True})  # an observable may begin with a minus
@options.circuit_source
@click.argument("observable")
@simulating.circuit_options
def expectation(source: str, observable: str, reading: options.Reading, as_json: bool, **settings: Any) -> None:
    """Compute the exact expectation value of an observable.

    OBSERVABLE is a sum such as '0.5*Z0*Z1 - 2*X2' or '0.5*IZZ - 2*XII', or @FILE. In a label, qubit 0 is last, and 0
    and 1 are projectors. Final measurements are ignored.

    Example: circuitwidth expectation examples/qaoa.qasm '0.5 - 0.5*Z0*Z1'
    """
    from circuitwidth.api import expectations

    if source == "-" and observable == "@-":
        raise InputError("the circuit and the observable cannot both come from standard input")
    with located(label(source)):
        program = as_program(reading.as_written(source))
    is_file = observable.startswith("@")
    with located(label(observable[1:]) if is_file else None), console.warnings_as_notes():
        text = read_text(observable[1:], console.note) if is_file else observable
        settings["observable"] = expectations.ReadObservable(expectations.read_observable(text, program))
    value = simulating.answer(expectations.expectation, source, program, as_json, settings)
    console.report(as_json, {"value": finite(value)}, f"{value:.12g}")
