// Choosing the symbols to slice.
#pragma once

#include "contraction/contraction.hpp"

namespace circuitwidth {

// Slices the symbol that costs least for how much it shrinks the tensors of more than `cap` indices.
// False if there are no such tensors.
bool slice_one(const Network& network, Tree& tree, const Shapes& shapes, int cap);

// Slices until the tree fits the room.
void slice_to_fit(const Network& network, Tree& tree, const Room& room, Poll& poll);

}  // namespace circuitwidth
