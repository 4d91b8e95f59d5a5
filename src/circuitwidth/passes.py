"""Qubit reuse inside Qiskit's transpiler."""

import warnings
from typing import Any

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.transpiler import Layout, PassManager, TransformationPass, TranspilerError
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin, PassManagerStagePluginManager

from circuitwidth.api.reusing import reuse
from circuitwidth.errors import InputError

__all__ = ["QubitReuse"]

_NO_OBSERVABLES = (
    "the circuit's qubits now share wires, and qubit i is measured into bit i; its layout refers to the wires, so it "
    "suits a sampler, but no observable on the input's qubits"
)


class QubitReuse(TransformationPass):  # type: ignore[misc]
    """`circuitwidth.reuse` as a pass, to run before the layout. Its result is left in `property_set["qubit_reuse"]`.

    With `at_most`, it fails unless the circuit fits so many qubits. By default the `time_limit` is 60 seconds, the
    `seed` is 0, and there is no `feed_forward`. The layout of a circuit that gets narrower refers to its new qubits.

    >>> import qiskit
    >>> from circuitwidth.passes import QubitReuse
    >>> QubitReuse()(qiskit.QuantumCircuit(3).measure_all(inplace=False)).num_qubits
    1
    """

    def __init__(
        self, at_most: int | None = None, time_limit: float | None = 60, seed: int = 0, *, feed_forward: bool = False
    ) -> None:
        super().__init__()
        self.at_most, self.time_limit, self.seed, self.feed_forward = at_most, time_limit, seed, feed_forward

    def run(self, dag: Any) -> Any:
        given = dag_to_circuit(dag, copy_operations=False)
        try:
            result = reuse(given, self.at_most, self.time_limit, self.seed, feed_forward=self.feed_forward)
            narrow = result.circuit
        except InputError as error:
            raise TranspilerError(str(error)) from None
        if result.interrupted:
            raise KeyboardInterrupt
        if self.at_most is not None and not result.answer:
            verdict = "are proved too few" if result.answer is False else "were not reached in time"
            fits = f"{self.at_most} qubits {verdict}; with reuse the circuit fits on {result.width}"
            notes = [note.replace("--feed-forward", "QubitReuse(feed_forward=True)") for note in result.notes]
            raise TranspilerError("; ".join([f"{fits} (rules: {result.rules})", *notes]))
        self.property_set["qubit_reuse"] = result
        if result.width < result.input_qubits:
            self._forget_qubits(narrow)
            if narrow.count_ops().get("measure", 0) >= given.num_qubits and "measure" not in given.count_ops():
                warnings.warn(_NO_OBSERVABLES, stacklevel=1)
        return circuit_to_dag(narrow, copy_operations=False)

    def _forget_qubits(self, narrow: Any) -> None:
        """An observable on the input's qubits then has too many for the layout, so `apply_layout` refuses it."""
        if self.property_set["layout"] is not None or self.property_set["virtual_permutation_layout"] is not None:
            raise TranspilerError("QubitReuse must run before any pass that lays out or permutes the qubits")
        self.property_set["original_qubit_indices"] = {wire: index for index, wire in enumerate(narrow.qubits)}
        self.property_set["num_input_qubits"] = narrow.num_qubits


class _FitDevice(QubitReuse):
    """Leaves a circuit that fits as it is."""

    def __init__(self, at_most: int | None, seed: int, initial_layout: Any) -> None:
        super().__init__(at_most, seed=seed)
        self.initial_layout = initial_layout

    def run(self, dag: Any) -> Any:
        if self.at_most is not None and dag.num_qubits() <= self.at_most:
            return dag
        narrow = super().run(dag)
        is_by_qubit = isinstance(self.initial_layout, (Layout, dict))
        if is_by_qubit and narrow.num_qubits() < dag.num_qubits():
            raise TranspilerError("the initial layout names qubits that now share wires; give it as a list, by wire")
        return narrow


class _InitStage(PassManagerStagePlugin):  # type: ignore[misc]
    """`init_method="circuitwidth"`: reuse qubits as far as the device needs, and then the default stage."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        config = pass_manager_config
        device = config.coupling_map.size() if config.coupling_map else getattr(config.target, "num_qubits", None)
        stage = PassManager([_FitDevice(device or None, config.seed_transpiler or 0, config.initial_layout)])
        default = PassManagerStagePluginManager().get_passmanager_stage("init", "default", config, optimization_level)
        return stage + default if default else stage
