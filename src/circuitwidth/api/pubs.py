"""What an estimator is asked: a circuit, an array of observables, and an array of points that broadcasts with it.

Qiskit's own `EstimatorPub` drops coefficients below 1e-8, and takes longer to make than the values do.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.primitives.containers.bindings_array import BindingsArray
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.primitives.containers.observables_array import ObservablesArray
from qiskit.quantum_info import PauliList

from circuitwidth.errors import InputError
from circuitwidth.formats.observables.reading import from_object
from circuitwidth.model.observables import Observable

Indices = NDArray[np.intp]


class PubBlock(NamedTuple):
    """Each of these observables is wanted at each of these points."""

    observables: list[Observable]
    points: NDArray[np.float64]
    indices: Indices  # in the flat result, with a row for each point


class Pub(NamedTuple):
    circuit: QuantumCircuit
    precision: float
    shape: tuple[int, ...]
    observables: list[Observable]
    array_shape: tuple[int, ...]  # of the observables
    points: NDArray[np.float64]

    @classmethod
    def of(cls, pub: Any, precision: float) -> "Pub":
        if isinstance(pub, EstimatorPub):
            pub = pub.circuit, pub.observables, pub.parameter_values, pub.precision
        if not (isinstance(pub, (list, tuple)) and 2 <= len(pub) <= 4 and isinstance(pub[0], QuantumCircuit)):
            raise InputError("`run` takes a list of pubs, each (circuit, observables, parameter values, precision)")
        circuit, observables = pub[:2]
        values, own_precision = (*pub[2:], None, None)[:2]
        precision = precision if own_precision is None else own_precision
        if not (isinstance(precision, (int, float, np.number)) and precision >= 0):
            raise InputError(f"the precision must be a number from 0 up, not {precision!r}")
        array_shape, listed = _flattened(observables)
        terms = [from_object(observable, circuit.num_qubits) for observable in listed]
        points = _points(circuit, values)
        try:
            shape = np.broadcast_shapes(array_shape, points.shape[:-1])
        except ValueError:
            shapes = f"the shape {array_shape} of the observables and the shape {points.shape[:-1]} of the values"
            raise InputError(f"{shapes} do not broadcast") from None
        return cls(circuit, precision, shape, terms, array_shape, points)

    def blocks(self) -> Iterator[PubBlock]:
        """Points that have the same observables share one."""
        points_shape = self.points.shape[:-1]
        rows = self.points.reshape(math.prod(points_shape), self.points.shape[-1])
        row_at = np.broadcast_to(np.arange(len(rows)).reshape(points_shape), self.shape).ravel()
        column_at = np.broadcast_to(np.arange(len(self.observables)).reshape(self.array_shape), self.shape).ravel()
        if not row_at.size:
            return
        indices = np.lexsort([column_at, row_at]).reshape(len(rows), -1)  # each point has as many observables
        columns = column_at[indices]
        order = np.argsort(columns[:, 0], kind="stable")  # by broadcasting, its first observable fixes the others
        for numbers in np.split(order, 1 + np.flatnonzero(np.diff(columns[order, 0]))):
            observables = [self.observables[column] for column in columns[numbers[0]].tolist()]
            yield PubBlock(observables, rows if len(numbers) == len(rows) else rows[numbers], indices[numbers])


def _flattened(observables: Any) -> tuple[tuple[int, ...], list[Any]]:
    if isinstance(observables, ObservablesArray):
        return observables.shape, list(observables.sparse_observables_array().flat)
    if isinstance(observables, np.ndarray):
        return observables.shape, list(observables.flat)
    if not isinstance(observables, (list, tuple, PauliList)):
        return (), [observables]
    parts = [_flattened(part) for part in observables]
    if len({shape for shape, _ in parts}) > 1:
        raise InputError("the nested lists of observables differ in length")
    return (len(parts), *(parts[0][0] if parts else ())), [observable for _, listed in parts for observable in listed]


def _points(circuit: QuantumCircuit, values: Any) -> NDArray[np.float64]:
    """The last axis is for the parameters."""
    if values is not None and not isinstance(values, (BindingsArray, Mapping)):
        values = {tuple(circuit.parameters): values}
    bindings = BindingsArray() if values is None else BindingsArray.coerce(values)
    if bindings.num_parameters != circuit.num_parameters:
        counts = f"{bindings.num_parameters} value(s) for the circuit's {circuit.num_parameters} parameter(s)"
        raise InputError(f"a point has {counts}")
    if not circuit.num_parameters:
        return np.empty((*bindings.shape, 0))
    return np.asarray(bindings.as_array(circuit.parameters), dtype=float)


def gradient_inputs(circuit: Any, observable: Any, points: Sequence[Any]) -> tuple[Observable, NDArray[np.float64]]:
    """With a row for each point."""
    if not isinstance(circuit, QuantumCircuit):
        raise InputError(f"a gradient needs a QuantumCircuit, not {type(circuit).__name__}")
    rows = [_points(circuit, point) for point in points]
    if any(math.prod(row.shape[:-1]) != 1 for row in rows):
        raise InputError("a gradient is for one point, with one value for each parameter")
    return from_object(observable, circuit.num_qubits), np.reshape(rows, (len(rows), circuit.num_parameters))
