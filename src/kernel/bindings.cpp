// The module. Only this file and the folder `bindings` know about Python. They are one unit, so that nanobind's
// templates are compiled once.
#include "bindings/clifford_frame.hpp"
#include "bindings/contraction.hpp"
#include "bindings/light_cones.hpp"
#include "bindings/pauli_rotations.hpp"
#include "bindings/qubit_reuse.hpp"
#include "bindings/search.hpp"
#include "bindings/statevector.hpp"

using namespace circuitwidth;

NB_MODULE(_kernel, module) {
    bind_search(module);
    bind_clauses(module);
    bind_contraction(module);
    bind_light_cones(module);
    bind_qubit_reuse(module);
    bind_statevector(module);
    bind_clifford_frame(module);
    bind_pauli_rotations(module);
}
