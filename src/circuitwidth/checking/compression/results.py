"""The checks of a result of `compress`."""

from collections.abc import Mapping, Sequence
from typing import Any

from circuitwidth.checking.compression.comparing import Factors, require_same_paths
from circuitwidth.checking.compression.rotations import CheckedRotation, MergedRotations, signs_between
from circuitwidth.checking.compression.tableau import negative
from circuitwidth.checking.compression.tracing import Trace
from circuitwidth.checking.definitions import Rejected, require, require_bounds
from circuitwidth.checking.results import Verdict
from circuitwidth.checking.reuse.names import paired_parameters
from circuitwidth.model.compressed import Match, Output, RotationMatch
from circuitwidth.model.program import Program

_ROTATION_GATES = "rx", "ry", "rz"


def verify_compressed(
    program: Program, fields: Mapping[str, Any], written: Program, outputs: Sequence[Output], match: Match
) -> Verdict:
    try:
        require_bounds(fields, written.qubits, program.qubits)
        check_compressed(program, written, outputs, match)
    except Rejected as rejection:
        return Verdict(False, False, str(rejection))
    return Verdict(True, False, f"the decoded outcomes have the input's distribution, on {written.qubits} qubits")


def check_compressed(program: Program, written: Program, outputs: Sequence[Output], match: Match) -> None:
    """The program has its measurements. Raises `Rejected`."""
    require(len(outputs) == program.bits, f"there are {len(outputs)} outputs, and the input has {program.bits} bits")
    require(
        all(0 <= bit < written.bits for own in outputs for bit in own.parity), "an output has a bit that is not there"
    )
    if written.unkept:
        raise Rejected(f"the circuit cannot be checked: {written.unkept.cause}")
    if isinstance(match, RotationMatch):
        return _check_rotations(program, written, outputs, match)
    from circuitwidth.checking.reuse.results import check_circuit

    are_own = all(list(parity) == [bit] and not flip for bit, (parity, flip) in enumerate(outputs))
    require(are_own, "in a circuit from `reuse`, each output is the bit of its own number")
    return check_circuit(program, match.wires, match.regrouping, written)


def _check_rotations(program: Program, written: Program, outputs: Sequence[Output], match: RotationMatch) -> None:
    parameters = paired_parameters(program, written)
    merged, theirs = MergedRotations(match), list[CheckedRotation]()
    given, found = Trace(program, merged.take), Trace(written, theirs.append, _ROTATION_GATES)
    ours, count = merged.kept, len(match.rotations)
    require(len(theirs) == count, f"the circuit has {len(theirs)} rotations, and the result lists {count}")
    is_listed_well = len(set(match.rotations)) == count and all(number in ours for number in match.rotations)
    require(is_listed_well, "the result lists a rotation twice, or one that the input does not have")

    our_operators = [given.output([bit]) for bit in range(program.bits)]
    their_operators = [found.output(*output) for output in outputs]
    bit_of, without_sines = {}, []
    for place, (number, rotation) in enumerate(zip(match.rotations, theirs, strict=True)):
        signs = signs_between(ours[number], rotation, lambda parameter: parameters.get(parameter, parameter))
        require(signs, f"the circuit's rotation {place} has another angle than the input's rotation {number}")
        bit_of[number] = len(their_operators)
        their_operators.append(rotation.axis if 1 in signs else negative(rotation.axis))
        without_sines += [bit_of[number]] if len(signs) == 2 else []
    their_factors = Factors(their_operators, list(bit_of.values()))
    for number in ours:
        bit_of.setdefault(number, program.bits + len(bit_of))
    our_operators += [ours[number].axis for number in bit_of]
    require_same_paths(Factors(our_operators, [bit_of[number] for number in ours]), their_factors, without_sines)
