// What the bindings call for gaps and amplitudes.
#pragma once

#include <map>

#include "common/graph.hpp"

namespace circuitwidth {

// The gap of a polynomial over F2 that is quadratic once its first `branched` symbols are fixed,
// summed over the assignments first..last-1 of those: exponent e maps to the multiple of 2^e.
// The result means nothing if the poll stopped it.
std::map<int, std::int64_t> quadratic_gaps(int symbols, int branched, const std::vector<Symbols>& terms,
                                           std::uint64_t first, std::uint64_t last, Poll& poll);

}  // namespace circuitwidth
