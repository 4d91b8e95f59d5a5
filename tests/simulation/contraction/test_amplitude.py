import cmath
import math
import random
from fractions import Fraction

import networkx as nx
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.random import random_circuit
from qiskit.primitives import BackendSamplerV2
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.quantum_info import Operator, Statevector

import circuitwidth as cw
from circuitwidth.rewriting.hadamard_test import mean_and_error

from reference import (
    EXAMPLES,
    MIXED,
    brute_gap,
    command,
    from_graph,
    random_polynomial,
    same,
    sparse_cases,
)


def test_gaps_match_brute_force():
    for polynomial in sparse_cases("gap", 600):
        value = cw.gap(polynomial)
        assert value == same(brute_gap(polynomial))
        assert isinstance(value, int) == (set(polynomial.terms.values()) <= {1})


def test_wide_tensors_agree_with_a_state_vector():
    polynomial = random_polynomial(random.Random(0), 18, MIXED, {1: 1, 2: 0.9, 3: 0.01})
    result = cw.solve(polynomial)
    assert cw.gap(polynomial) == pytest.approx(2**result.log2_scale * Statevector(result.circuit.to_qiskit()).data[0])


def test_a_long_chain_has_its_exact_gap():
    """The transfer matrix of x_i*x_(i+1)*x_(i+2), in Python's integers."""
    size, counts = 500, dict.fromkeys([(0, 0), (0, 1), (1, 0), (1, 1)], 1)
    for _ in range(size - 2):
        counts = {(b, c): sum(counts[a, b] * (-1) ** (a * b * c) for a in (0, 1)) for b, c in counts}
    chain = cw.Polynomial.from_terms((f"x{i}", f"x{i + 1}", f"x{i + 2}") for i in range(size - 2))
    assert cw.gap(chain) == sum(counts.values())


def test_tiny_and_huge_values_keep_their_exponent():
    circuit = QuantumCircuit(3000, global_phase=1)
    circuit.h(circuit.qubits)
    tiny = cw.amplitude(circuit)
    assert (tiny, tiny.log2_magnitude, tiny.phase) == (0, pytest.approx(-1500), pytest.approx(1))
    huge = cw.gap(cw.Polynomial.from_terms({(f"x{i}",): Fraction(1, 4) for i in range(2000)}))
    assert huge.log2_magnitude == pytest.approx(2000 * math.log2(abs(1 + cmath.exp(0.25j * math.pi))))
    assert huge.to_dict()["real"] is None


def test_amplitudes_between_any_basis_states():
    rng = random.Random(0)
    for seed in range(60):
        qubits = rng.randint(2, 5)
        circuit = random_circuit(qubits, rng.randint(1, 5), seed=seed)
        circuit.swap(0, qubits - 1)
        circuit.iswap(0, 1)
        matrix = Operator(circuit).data
        for _ in range(4):
            before, after = rng.randrange(1 << qubits), rng.randrange(1 << qubits)
            assert cw.amplitude(circuit, f"{before:0{qubits}b}", after) == same(matrix[after, before])


@pytest.mark.parametrize("state", ["1", "012", 8, -1])
def test_a_bad_basis_state_is_refused(state):
    with pytest.raises(cw.InputError, match="basis state"):
        cw.amplitude(QuantumCircuit(3), state)


def test_a_job_past_the_limits_is_refused_with_its_needs():
    dense = from_graph(nx.complete_graph(70), not_links=1)
    with pytest.raises(cw.InputError, match=r"this gap within 2 s .* about .* multiply-adds in \S+ slices"):
        cw.gap(dense, time_limit=2)


def test_simplifying_shrinks_a_reversible_circuit():
    plain, simplified = (cw.solve(EXAMPLES / "toffoli.qc", simplify=flag) for flag in (False, True))
    assert (plain.width, simplified.width, simplified.log2_scale, simplified.phase) == (plain.input_qubits, 0, 0, 0)


def test_the_test_circuit_measures_the_real_part():
    for index, polynomial in enumerate(sparse_cases("estimate", 60)):
        found = cw.estimate(polynomial, 1, seed=0, simplify=index % 2)
        zero, one = Statevector(found.circuit.to_qiskit()).probabilities([0])
        expected = brute_gap(polynomial).real
        assert found.error == 0 == round(expected, 9) or 2**found.log2_scale * (zero - one) == same(expected)


@pytest.mark.parametrize("share", [0.5, 0.9, 0.999])
def test_the_interval_covers_the_truth_about_95_times_in_100(share):
    def covers(zeros):
        mean, error = mean_and_error(zeros, 200)
        return abs(mean - (2 * share - 1)) <= error

    assert sum(math.comb(200, k) * share**k * (1 - share) ** (200 - k) for k in range(201) if covers(k)) > 0.94


def test_an_estimate_on_any_sampler_with_the_shots_saved():
    path = from_graph(nx.path_graph(10))
    for sampler in (None, BackendSamplerV2(backend=BasicSimulator(), options={"seed_simulator": 1})):
        found = cw.estimate(path, 4000, sampler=sampler, seed=1)
        assert (found.qubits, found.shots) == (2, 4000) and abs(found.estimate - 32) <= 2 * found.error < 3
        # The means are 2^-0.5 and 2^-5, so the variances are about 1/2 and 1.
        assert found.log2_shots_on_n_qubits == pytest.approx(math.log2(4000) + 10, abs=0.2)


def test_the_test_is_written_for_hardware(tmp_path):
    command("estimate", EXAMPLES / "iqp.qasm", "-o", tmp_path / "test.qasm")
    circuit = qasm2.load(tmp_path / "test.qasm")
    zero, one = Statevector(circuit.remove_final_measurements(inplace=False)).probabilities([0])
    assert (circuit.num_qubits, circuit.num_clbits) == (5, 1)
    assert (zero - one) / 4 == pytest.approx(cw.amplitude(EXAMPLES / "iqp.qasm").real) != 0


@pytest.mark.parametrize(("leaves", "own"), [(2000, Fraction(1, 4)), (700, Fraction(15, 16))])
def test_a_symbol_with_thousands_of_neighbours_neither_overflows_nor_underflows(leaves, own):
    terms = {term: c for i in range(leaves) for term, c in (((f"y{i}",), own), (("x", f"y{i}"), Fraction(1, 32)))}
    branches = [leaves * math.log2(abs(1 + cmath.exp(1j * math.pi * turn))) for turn in (own, own + Fraction(1, 32))]
    assert cw.gap(cw.Polynomial.from_terms(terms)).log2_magnitude == pytest.approx(max(branches), rel=1e-6)


@pytest.mark.parametrize("digits", [13, 400])
def test_a_tiny_gap_is_not_taken_for_zero(digits):
    polynomial = cw.Polynomial.parse(f"a + a*b + b*c + c/{10**digits + 7}")
    value = cw.gap(polynomial)
    assert value.log2_magnitude == pytest.approx(math.log2(2 * math.pi) - digits * math.log2(10))
    assert cw.solve(polynomial, simplify=True).log2_scale is not None


def test_a_zero_says_whether_it_is_exact():
    circuit = QuantumCircuit(1)
    circuit.rx(math.pi, 0)
    exact = cw.amplitude(circuit)
    circuit.rx(1e-14, 0)
    rounded = cw.amplitude(circuit)
    assert (exact, exact.below_rounding_error, rounded, rounded.below_rounding_error) == (0, False, 0, True)
    assert 5e-15 < 2**rounded.log2_rounding_error < 1e-10


def test_an_estimate_on_aer():
    from qiskit_aer.primitives import SamplerV2

    found = cw.estimate(cw.Polynomial.parse("a*b*c + a*b*c*d/3 + d/4"), 4000, sampler=SamplerV2(seed=1))
    assert abs(found.estimate - brute_gap(cw.Polynomial.parse("a*b*c + a*b*c*d/3 + d/4")).real) < 2 * found.error < 2
