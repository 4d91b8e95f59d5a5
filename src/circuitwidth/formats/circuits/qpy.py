"""QPY, Qiskit's binary format, through Qiskit's own loader.

That loader allocates whatever a damaged file declares, and ends the process when it cannot. So a file is first
loaded in a process of its own, under a limit on memory.
"""

import io
import os
import subprocess
import sys
import warnings
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError, Note
from circuitwidth.model.program import Program

_HEADER_BYTES = 18
# A sound file takes a small multiple of its size, and loads at megabytes a second.
_TRIAL_BYTES, _TRIAL_BYTES_PER_BYTE = 1 << 30, 200
_TRIAL_SECONDS, _TRIAL_SECONDS_PER_BYTE = 5, 1e-5
_REFUSED = 3


def parse_qpy(data: bytes, note: Note) -> Program:
    if len(data) < _HEADER_BYTES:
        raise InputError("the QPY file is cut off")
    count = int.from_bytes(data[10:_HEADER_BYTES])
    if count != 1:
        raise InputError(f"the QPY file holds {count:,} circuits; save one to a file")
    trial = subprocess.run(
        [sys.executable, "-P", "-c", f"from {__name__} import _try_loading; _try_loading()"],
        input=data,
        capture_output=True,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        check=False,
    )
    if trial.returncode:
        cause = trial.stdout.decode(errors="replace") if trial.returncode == _REFUSED else ""
        raise InputError(cause or "the QPY file is damaged: loading it passes the limit on time or memory for its size")
    from circuitwidth.model.bridge.reading import from_qiskit

    return from_qiskit(_load(data), note)


def _load(data: bytes) -> Any:
    from qiskit import qpy

    with warnings.catch_warnings(action="ignore"):
        return qpy.load(io.BytesIO(data))[0]


def _try_loading() -> None:
    import faulthandler
    from importlib import import_module

    from circuitwidth.runtime.machine import cap_memory

    import_module("qiskit.qpy")
    data = sys.stdin.buffer.read()
    cap_memory(_TRIAL_BYTES + _TRIAL_BYTES_PER_BYTE * len(data))
    faulthandler.dump_traceback_later(_TRIAL_SECONDS + _TRIAL_SECONDS_PER_BYTE * len(data), exit=True)
    try:
        circuit = _load(data)
        limits.QUBITS.check(circuit.num_qubits)
        limits.BITS.check(circuit.num_clbits)
        limits.GATES.check(len(circuit.data))
        if circuit.layout is not None:  # a damaged one loads, and fails when it is used
            circuit.layout.final_index_layout(filter_ancillas=False)
    except MemoryError:
        raise
    except BaseException as error:  # it raises all kinds, and a Rust panic is not an Exception
        print(error if isinstance(error, InputError) else f"not valid QPY, or cut off: {str(error)[:200]}", end="")
        sys.exit(_REFUSED)
