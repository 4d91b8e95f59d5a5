"""Qubit reuse inside Qiskit's transpiler."""

from typing import Any

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.transpiler import PassManager, TransformationPass, TranspilerError
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin, PassManagerStagePluginManager

from circuitwidth.api.reusing import reuse
from circuitwidth.errors import InputError

__all__ = ["QubitReuse"]


class QubitReuse(TransformationPass):  # type: ignore[misc]
    """`circuitwidth.reuse` as a pass, to run before the layout. Its result is left in `property_set["qubit_reuse"]`.

    With `at_most`, it fails unless the circuit fits.
    """

    def __init__(self, at_most: int | None = None, time_limit: float | None = 60, seed: int = 0) -> None:
        super().__init__()
        self.at_most, self.time_limit, self.seed = at_most, time_limit, seed

    def run(self, dag: Any) -> Any:
        try:
            result = reuse(dag_to_circuit(dag, copy_operations=False), self.at_most, self.time_limit, self.seed)
        except InputError as error:
            raise TranspilerError(str(error)) from None
        if result.interrupted:
            raise KeyboardInterrupt
        if self.at_most is not None and not result.answer:
            verdict = "are proved too few" if result.answer is False else "were not reached in time"
            raise TranspilerError(f"{self.at_most} qubits {verdict}; with reuse the circuit fits on {result.width}")
        self.property_set["qubit_reuse"] = result
        # The layout is to refer to the wires, as the input's qubits are gone.
        self.property_set["original_qubit_indices"] = {wire: index for index, wire in enumerate(result.circuit.qubits)}
        self.property_set["num_input_qubits"] = result.width
        return circuit_to_dag(result.circuit, copy_operations=False)


class _InitStage(PassManagerStagePlugin):  # type: ignore[misc]
    """`init_method="circuitwidth"`: reuse qubits as far as the device needs, and then the default stage."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        config = pass_manager_config
        device = config.coupling_map.size() if config.coupling_map else getattr(config.target, "num_qubits", None)
        stage = PassManager([QubitReuse(device or None, seed=config.seed_transpiler or 0)])
        default = PassManagerStagePluginManager().get_passmanager_stage("init", "default", config, optimization_level)
        return stage + default if default else stage
