// What the wavefront remembers of the closed sets that it has visited.
//
// An entry holds the whole set, never just a hash, so a hit is always true. Entries may be lost,
// which only costs time. Threads never wait: a slot that is in use counts as a miss.
#pragma once

#include <algorithm>
#include <climits>

#include "common/bits.hpp"
#include "common/pages.hpp"

namespace circuitwidth {

struct Visitor {
    std::uint64_t run;   // from 1, and never the same for two runs
    std::uint64_t rank;  // a run of lower rank comes earlier in search order
    bool trusts_others;
};

template <class Set>
class Table {
public:
    Table(std::size_t bytes, int symbols)
        : stride_(Set::none(symbols).size() + 2), slots_(std::clamp<std::size_t>(bytes / (8 * stride_), 1, UINT32_MAX)),
          pages_(slots_ * stride_ * 8), memory_(pages_.as<std::uint64_t>()) {}

    std::uint64_t* slot(const Set& set) const {
        std::uint64_t* found = memory_ + ((set.hash() >> 32) * slots_ >> 32) * stride_;
        __builtin_prefetch(found, 1);
        return found;
    }

    // Records a visit. Returns the least cost at which this visitor's is known to be redundant, or INT_MAX.
    // A tie counts only if the other visit is sure to come earlier in search order.
    int visit(std::uint64_t* slot, const Set& set, int cost, const Visitor& visitor) const {
        std::uint64_t label = __atomic_exchange_n(slot, in_use, __ATOMIC_ACQUIRE);
        if (label == in_use) return INT_MAX;
        int redundant_from = INT_MAX;
        if (label != 0 && holds(slot, set)) {
            const int their_cost = label & ((1 << cost_bits) - 1);
            if (label >> cost_bits == visitor.run) redundant_from = their_cost;
            else if (visitor.trusts_others) redundant_from = their_cost + (slot[1] >= visitor.rank);
        }
        if (cost < redundant_from) {
            for (int i = 0; i < set.size(); ++i) slot[2 + i] = set.words[i];
            slot[1] = visitor.rank;
            label = visitor.run << cost_bits | cost;
        }
        __atomic_store_n(slot, label, __ATOMIC_RELEASE);
        return redundant_from;
    }

private:
    static bool holds(const std::uint64_t* slot, const Set& set) {
        for (int i = 0; i < set.size(); ++i)
            if (slot[2 + i] != set.words[i]) return false;
        return true;
    }

    static constexpr std::uint64_t in_use = ~std::uint64_t{0};
    static constexpr int cost_bits = 24;

    std::size_t stride_, slots_;
    Pages pages_;
    std::uint64_t* memory_;
};

}  // namespace circuitwidth
