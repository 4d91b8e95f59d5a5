"""Results as users store them: JSON, and the comments at the top of a written circuit."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from circuitwidth.errors import InputError, quote

FORMAT = 1
_NUMBER = (int, float)
_TYPES: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(
        ["format", "symbols", "width", "lower_bound", "checkable_lower_bound", "input_qubits", "at_most"], (int,)
    ),
    "optimal": (bool,),
    "answer": (bool, type(None)),
    "log2_scale": (*_NUMBER, type(None)),
    "phase": _NUMBER,
    "simplified": (str,),
    "proof": (dict,),
}
_IN_COMMENTS = ("format", "simplified", "log2_scale", "phase")


def layout_fields(wires: list[list[str]]) -> dict[str, Any]:
    return {"format": FORMAT, "symbols": sum(map(len, wires)), "width": len(wires), "wires": wires}


def parse_result(text: str) -> dict[str, Any]:
    return validated(parse_json(text))


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, parse_float=_number, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", error.lineno) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("not a result: the JSON is nested too deep or holds too long a number") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise InputError(f"the field {quote(Counter(name for name, _ in pairs).most_common(1)[0][0])} is given twice")
    return fields


def _number(text: str) -> float:
    """Some JSON writers give every number a point."""
    value = float(text)
    return int(value) if value.is_integer() else value


def require_types(data: Mapping[str, Any], newest: int) -> None:
    """Of the fields that results share."""
    for field, types in _TYPES.items():
        if field in data and type(data[field]) not in types:
            raise InputError(f"the result's field `{field}` has the wrong type")
    if data.get("format", newest) > newest:
        raise InputError(f"the result has format {data['format']}, and this version reads up to {newest}; upgrade it")


def validated(data: Any) -> dict[str, Any]:
    """The result, once its fields are known to have the right types."""
    if not isinstance(data, Mapping) or "wires" not in data:
        raise InputError("not a result: expected a JSON object with the field `wires`")
    require_types(data, FORMAT)
    wires = data["wires"]
    is_list = isinstance(wires, (list, tuple)) and all(isinstance(wire, (list, tuple)) for wire in wires)
    if not is_list or not all(type(name) in (str, int) for wire in wires for name in wire):
        raise InputError("the result's `wires` must be lists of symbol names")
    return {**data, "wires": [list(map(str, wire)) for wire in wires]}


def comments(result: Mapping[str, Any], of_circuit: bool) -> Iterator[str]:
    """Values are JSON, so that no name can end a comment."""
    yield "Written by circuitwidth. This circuit keeps one amplitude of its input, not the unitary:"
    yield f"the input's {'amplitude' if of_circuit else 'gap'} is 2^log2_scale * exp(i*phase) * <0|this circuit|0>."
    for field in _IN_COMMENTS:
        if field in result:
            yield f"{field}: {json.dumps(result[field])}"
    for index, wire in enumerate(result["wires"]):
        yield f"q[{index}]: {json.dumps(wire)}"


def parse_comments(text: str) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    # Anything that a person could take for a field counts as one, wherever it stands.
    start = rf"(?://|/\*|^)[ \t*/]*({'|'.join(_IN_COMMENTS)}|q\[\d{{1,9}}\])[ \t]*[:=](.*)"
    for match in re.finditer(start, text, flags=re.MULTILINE | re.IGNORECASE):
        name = match[1].lower()
        try:
            cause = "given twice" if name in fields else None
            fields[name] = json.loads(match[2])
        except (RecursionError, ValueError):
            cause = "damaged"
        if cause:
            raise InputError(f"the comment `{name}` is {cause}", text.count("\n", 0, match.start(1)) + 1)
    if "format" not in fields:
        raise InputError("the circuit lacks the comments that name the symbols on its wires; `solve -o` writes them")
    count = sum(field.startswith("q[") for field in fields)
    return validated({**fields, "wires": [fields.get(f"q[{index}]") for index in range(count)]})
