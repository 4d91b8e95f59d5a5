"""What the commands `reuse` and `compress` share."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from circuitwidth.api.outputs import output_kind
from circuitwidth.cli import console, options
from circuitwidth.cli.summary import count
from circuitwidth.errors import located
from circuitwidth.formats.files import label

if TYPE_CHECKING:
    from circuitwidth.api.compress_result import CompressResult
    from circuitwidth.api.reuse_result import ReuseResult

AnyResult = TypeVar("AnyResult", bound="ReuseResult | CompressResult")


def run(
    narrow: Callable[..., AnyResult],
    kinds: Sequence[str],
    last_lines: Callable[[AnyResult], Iterable[str]],
    *,
    source: str,
    output: Sequence[Path],
    reading: options.Reading,
    as_json: bool,
    **settings: Any,
) -> None:
    for path in output:
        output_kind(path, kinds)
        console.require_folder(path)
    program = reading.as_written(source)
    with console.bounds_line() as progress, located(label(source)):
        result = narrow(program, progress=progress, **settings)
    for path in output:
        result.save(path)
    for note in result.notes:
        console.note(note)
    lines = *_first_lines(result, settings["at_most"]), *last_lines(result)
    console.report(as_json, result.to_dict() if as_json else {}, "\n".join(lines))
    console.exit_by_answer(result.interrupted, settings["at_most"], result.answer)


def _first_lines(result: "ReuseResult | CompressResult", at_most: int | None) -> Iterator[str]:
    if at_most is not None:
        qubits = count(at_most, "qubit")
        answers = {True: f"Yes, it fits on {qubits}.", False: f"No, it is proved not to fit on {qubits}."}
        yield answers.get(result.answer, f"Undecided whether it fits on {qubits}.")  # type: ignore[arg-type]
    bound = "proved optimal" if result.optimal else f"and the lower bound is {result.lower_bound}"
    yield f"Qubits: {result.input_qubits:,} -> {result.width:,}, {bound}."
    yield f"Rules: {result.rules}."
    ending = ", interrupted" * result.interrupted
    yield f"Depth: {result.input_depth:,} -> {result.depth:,}; {result.seconds:.2f} s{ending}."
