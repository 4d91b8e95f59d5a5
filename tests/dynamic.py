"""Random dynamic circuits, and the exact distribution of one by Qiskit's own matrices and definitions."""

import operator
from collections import defaultdict

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CASE_DEFAULT, Clbit, Gate, Instruction, Measure, Parameter, ParameterVector, Reset, library
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, random_unitary

STANDARD = [
    gate for gate in library.get_standard_gate_name_mapping().values() if isinstance(gate, Gate) and gate.num_qubits
]
_OPERATORS = {
    **dict.fromkeys(["BIT_AND", "LOGIC_AND"], operator.and_),
    **dict.fromkeys(["BIT_OR", "LOGIC_OR"], operator.or_),
    "BIT_XOR": operator.xor,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
    "SHIFT_LEFT": operator.lshift,
    "SHIFT_RIGHT": operator.rshift,
    "ADD": operator.add,
    "SUB": operator.sub,
}
_NEGLIGIBLE = 1e-7  # as an amplitude


def alike(probabilities):
    return pytest.approx(list(probabilities), rel=1e-8, abs=1e-12)


def distribution(circuit):
    """Of the classical bits, by following every outcome of each measurement and reset."""
    start = [(Statevector.from_int(0, 1 << circuit.num_qubits), 0, None)]
    found = defaultdict(float)
    for state, bits, _ in _run(circuit, range(circuit.num_qubits), range(circuit.num_clbits), {}, start):
        found[bits] += np.linalg.norm(state.data) ** 2
    return [found[bits] for bits in range(1 << circuit.num_clbits)]


def value_of(node, place, bits):
    if isinstance(node, tuple):
        return value_of(node[0], place, bits) == node[1]
    if isinstance(node, (Clbit, ClassicalRegister)):
        return sum((bits >> place[bit] & 1) << i for i, bit in enumerate([node] if isinstance(node, Clbit) else node))
    if isinstance(node, (expr.Var, expr.Value)):
        return value_of(node.var, place, bits) if isinstance(node, expr.Var) else int(node.value)
    if isinstance(node, expr.Index):
        return value_of(node.target, place, bits) >> value_of(node.index, place, bits) & 1
    if isinstance(node, expr.Binary):
        value = _OPERATORS[node.op.name](value_of(node.left, place, bits), value_of(node.right, place, bits))
    else:
        value = value_of(node.operand, place, bits)
        value = ~value if isinstance(node, expr.Unary) else bool(value) if node.type == types.Bool() else value
    return int(value) % (1 << getattr(node.type, "width", 1))


def _run(circuit, wires, places, outer, paths):
    """A path is a state, its bits, and the jump that it is taking."""
    place = outer | dict(zip(circuit.clbits, places, strict=True))
    for step in circuit.data:
        qubits, clbits = [wires[circuit.find_bit(q).index] for q in step.qubits], [place[bit] for bit in step.clbits]
        moving = [path for path in paths if not path[2]]
        paths = [path for path in paths if path[2]] + _step(step, qubits, clbits, place, moving)
    return paths


def _step(step, qubits, clbits, place, paths):
    operation, name = step.operation, step.name

    def inside(body, chosen):
        return _run(body, qubits, clbits, place, chosen) if body is not None and chosen else chosen

    if step.is_standard_gate() or isinstance(operation, library.UnitaryGate):
        return [(state.evolve(Operator(operation), qubits), bits, None) for state, bits, _ in paths]
    if isinstance(operation, Gate) or not isinstance(operation, Instruction):
        if getattr(operation, "definition", None) is not None:
            return inside(operation.definition, paths)
        return [(state.evolve(Operator(operation), qubits), bits, None) for state, bits, _ in paths]
    if isinstance(operation, (Measure, Reset)):
        return [path for state, bits, _ in paths for path in _outcomes(state, bits, qubits, clbits)]
    if name in ("break_loop", "continue_loop"):
        return [(state, bits, name) for state, bits, _ in paths]
    if name == "store":
        return [(state, _stored(operation, place, bits), None) for state, bits, _ in paths]
    if name == "if_else":
        sides = [
            [path for path in paths if bool(value_of(operation.condition, place, path[1])) == side] for side in (1, 0)
        ]
        return [path for body, side in zip(operation.params, sides, strict=True) for path in inside(body, side)]
    if name == "switch_case":
        cases = operation.cases()
        bodies = (cases.get(value_of(operation.target, place, path[1]), cases.get(CASE_DEFAULT)) for path in paths)
        return [after for body, path in zip(bodies, paths, strict=True) for after in inside(body, [path])]
    if name in ("for_loop", "while_loop"):
        return _loop(operation, place, paths, inside)
    if name in ("barrier", "delay"):
        return paths
    return inside(operation.blocks[0] if name == "box" else operation.definition, paths)


def _loop(operation, place, paths, inside):
    is_counted, done = operation.name == "for_loop", []
    values, variable, body = operation.params if is_counted else (range(200), None, operation.blocks[0])
    for value in values:
        if not is_counted:
            done += [path for path in paths if not value_of(operation.condition, place, path[1])]
            paths = [path for path in paths if value_of(operation.condition, place, path[1])]
        after = inside(body.assign_parameters({variable: value}, strict=False) if variable else body, paths)
        done += [(state, bits, None) for state, bits, jump in after if jump == "break_loop"]
        paths = [(state, bits, None) for state, bits, jump in after if jump != "break_loop"]
    return done + paths


def _stored(store, place, bits):
    target = store.lvalue
    targets = [target.target.var[target.index.value]] if isinstance(target, expr.Index) else target.var
    value = value_of(store.rvalue, place, bits)
    for index, bit in enumerate([targets] if isinstance(targets, Clbit) else targets):
        bits = bits & ~(1 << place[bit]) | (value >> index & 1) << place[bit]
    return bits


def _outcomes(state, bits, qubits, clbits):
    mask = sum(1 << bit for bit in clbits)
    for one in (0, 1):
        after = state.evolve(Operator(np.outer(np.eye(2)[one if mask else 0], np.eye(2)[one])), qubits)
        if np.linalg.norm(after.data) > _NEGLIGIBLE:
            yield after, bits & ~mask | mask * one, None


NAMES = [
    "rzz",
    "x",
    "measure",
    "q",
    "c",
    "gate",
    "U",
    "Mixer",
    "two words",
    "p0",
    "q0",
    "unitary",
    "pi",
    "θ",
    "1st",
    "r",
]
COMMON = [
    library.CXGate(),
    library.CZGate(),
    library.RZZGate(0),
    library.RXXGate(0),
    library.RXGate(0),
    library.TGate(),
]


class Generator:
    """With `plain`, only what OpenQASM 2 can express; with `simple`, only what Qiskit's importer takes.

    With `exact`, an evolution has one term, so that it is its product formula.
    """

    def __init__(self, rng, qubits=5, plain=False, simple=False, exact=False):
        self.rng, self.plain, self.simple = rng, plain, plain or simple
        self.exact = exact
        names = rng.sample(NAMES, 3)
        self.flag, self.pair = ClassicalRegister(1, names[0]), ClassicalRegister(2, names[1])
        loose = [Clbit()] * (rng.random() < 0.3)
        self.circuit = QuantumCircuit(QuantumRegister(qubits, "wide"), self.flag, loose, self.pair)
        self.circuit.add_register(ClassicalRegister(2, "out"))
        pool = [Parameter(names[2] + "'"), Parameter(names[2] + "_"), Parameter("sin"), *ParameterVector("β", 11)[2::8]]
        self.parameters = [] if plain else pool
        self.splits = 0

    def build(self, steps):
        circuit = self.circuit
        circuit.ry(self.rng.uniform(0.5, 2), circuit.qubits)
        for _ in range(steps):
            self.add_anything(2)
        circuit.measure(self.rng.sample(circuit.qubits, 2), circuit.cregs[-1])
        return circuit

    def angle(self):
        if not self.parameters or self.rng.random() < 0.7:
            return self.rng.uniform(-3, 3)
        first, second = self.rng.sample(self.parameters, 2)
        linear = [first, first - second, 2 * first + 0.1]
        return self.rng.choice(linear if self.simple else [*linear, first * second / 3, first.sin()])

    def standard_gate(self, most_qubits):
        pool = COMMON if self.rng.random() < 0.6 else STANDARD
        template = self.rng.choice([gate for gate in pool if gate.num_qubits <= most_qubits])
        return template.base_class(*(self.angle() for _ in template.params))

    def gate(self, most_qubits=3, depth=2):
        rng, kind = self.rng, self.rng.random()
        if kind < 0.65 or not depth:
            return self.standard_gate(most_qubits)
        size = rng.randint(1, min(2, most_qubits))
        if kind < 0.82:
            body = QuantumCircuit(size, name=rng.choice(NAMES), global_phase=rng.choice([0, 0.4]))
            for gate in [self.gate(size, depth - 1) for _ in range(rng.randint(1, 3))]:
                body.append(gate, rng.sample(range(size), gate.num_qubits))
            return body.to_gate() if all(isinstance(step.operation, Gate) for step in body) else body.to_instruction()
        if kind < 0.87:
            labels = [
                "".join(rng.choices("IXZZ", k=size - 1)) + letter for letter in rng.sample("XYZ", rng.randint(1, 2))
            ]
            labels = labels[:1] if self.exact else labels
            return library.PauliEvolutionGate(SparsePauliOp(labels, [0.7, 1.3][: len(labels)]), self.angle())
        if kind < 0.91 or most_qubits < 2:
            return library.UnitaryGate(random_unitary(1 << size, seed=rng.getrandbits(30)))
        base = self.standard_gate(most_qubits - 1)
        if base.is_parameterized() or kind < 0.96:
            return base.control(1, ctrl_state=rng.randrange(2), annotated=True)
        return base.control(1, ctrl_state=0, annotated=False)

    def condition(self):
        rng, pair = self.rng, self.pair
        bit, other = rng.sample(self.circuit.clbits[:-2], 2)
        choices = [(self.flag, rng.randrange(2)), (pair, rng.randrange(4))]
        if not self.plain:
            choices += [(bit, rng.randrange(2))]
        if not self.simple:
            choices += [
                rng.choice([expr.logic_and, expr.logic_or, expr.bit_xor, expr.equal])(bit, expr.logic_not(other)),
                rng.choice([expr.less, expr.greater_equal, expr.not_equal])(pair, rng.randrange(4)),
                expr.equal(expr.bit_and(expr.shift_left(expr.bit_not(pair), 1), 3), 2),
            ]
        return rng.choice(choices)

    def add_anything(self, depth):
        rng, circuit, kind = self.rng, self.circuit, self.rng.random()
        qubit, bit = rng.choice(circuit.qubits), rng.choice(circuit.clbits[:-2])
        if kind < 0.2 and self.splits < 4:
            self.splits += 1
            circuit.measure(qubit, bit) if kind < 0.16 else circuit.reset(qubit)
        elif 0.2 <= kind < 0.42 and depth:
            self.add_block(depth - 1)
        elif 0.42 <= kind < 0.45 and not self.simple:
            circuit.store(bit, expr.bit_xor(*rng.sample(circuit.clbits[:-2], 2)))
        else:
            gate = self.gate()
            circuit.append(gate, rng.sample(circuit.qubits, gate.num_qubits))

    def add_block(self, depth):
        rng, circuit, kind = self.rng, self.circuit, self.rng.random()

        def fill():
            for _ in range(1 if self.plain else rng.randint(1, 3)):
                self.add_anything(0 if self.plain else depth)

        if kind < 0.75 or self.simple:
            with circuit.if_test(self.condition()) as otherwise:
                fill()
            if kind < 0.3 and not self.plain:
                with otherwise:
                    fill()
        elif kind < 0.88:
            with circuit.switch(self.pair) as case:
                for labels in [(0,), (1, 3), (case.DEFAULT,)][rng.randrange(2) :]:
                    with case(*labels):
                        fill()
        elif kind < 0.95:
            with circuit.for_loop(range(2)):
                self.add_anything(0)
                with circuit.if_test(self.condition()):
                    circuit.break_loop() if kind < 0.92 else circuit.continue_loop()
                self.add_anything(0)
        else:
            with circuit.while_loop((self.flag, 1)):
                circuit.append(self.standard_gate(1), [rng.choice(circuit.qubits)])
                circuit.store(self.flag[0], False)
