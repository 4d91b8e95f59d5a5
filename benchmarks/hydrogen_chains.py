"""Write the Hamiltonian and the UCCSD excitations of chains of hydrogen atoms. It needs PennyLane and PySCF."""

import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np
import pennylane as qml

_BOHR_APART = 1.8
_NEGLIGIBLE = 1e-10


def labelled(operator: Any, qubits: int, factor: complex = 1) -> list[tuple[str, float]]:
    """As Qiskit lists it."""
    terms = [(word, (factor * weight).real) for word, weight in qml.pauli.pauli_sentence(operator).items()]
    return [
        ("".join(word[q] for q in reversed(range(qubits))), weight)
        for word, weight in terms
        if abs(weight) > _NEGLIGIBLE
    ]


def generator_of(orbitals: list[int], qubits: int) -> list[tuple[str, float]]:
    """The first half of the orbitals is emptied."""
    word = qml.FermiWord({(place, own): "-+"[2 * place >= len(orbitals)] for place, own in enumerate(orbitals)})
    return labelled(qml.jordan_wigner(word - word.adjoint()), qubits, 1j)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("atoms", type=int, nargs="+", help="an even number; each takes two qubits")
    options = parser.parse_args()
    options.folder.mkdir(exist_ok=True)
    for atoms in options.atoms:
        places = np.array([[0, 0, _BOHR_APART * atom] for atom in range(atoms)])
        energy, qubits = qml.qchem.molecular_hamiltonian(qml.qchem.Molecule(["H"] * atoms, places), method="pyscf")
        singles, doubles = qml.qchem.excitations(atoms, qubits)
        fields = {"occupied": list(range(atoms)), "hamiltonian": labelled(energy, qubits)}
        fields["excitations"] = [generator_of(orbitals, qubits) for orbitals in singles + doubles]
        (options.folder / f"H{atoms}.json").write_text(json.dumps(fields))


if __name__ == "__main__":
    main()
