// The module. Only this file and the folder `bindings` know about Python. They are one unit, so that nanobind's
// templates are compiled once.
#include "bindings/contraction.hpp"
#include "bindings/observing.hpp"
#include "bindings/recycling.hpp"
#include "bindings/search.hpp"
#include "bindings/vectors.hpp"

using namespace circuitwidth;

NB_MODULE(_kernel, module) {
    bind_search(module);
    bind_clauses(module);
    bind_contraction(module);
    bind_observing(module);
    bind_recycling(module);
    bind_vectors(module);
}
