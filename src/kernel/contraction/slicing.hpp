// Choosing the symbols to slice.
#pragma once

#include "contraction/contraction.hpp"

namespace circuitwidth {

// Slices until the tree fits the room.
void slice_to_fit(const Network& network, Tree& tree, const Room& room, Poll& poll);

}  // namespace circuitwidth
