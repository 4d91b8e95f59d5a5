// Writes the children of the moves that a batch has found into another queue.
#pragma once

#include "search/wavefront/queue.hpp"

namespace circuitwidth {

// A symbol's sets on a board of any size.
struct SetsOfSymbol {
    const std::uint64_t *around, *links;
};

// The moves are bits in rows. Taking one bit from each word that has any, again and again, needs no branch.
struct Litter {
    const SetsOfSymbol* sets;
    int words;  // of a set
    std::uint64_t* parents;
    std::uint64_t* moves;
    bool costs_one;

    // Makes a child for each of these words of `moves`, and lists at `kept` those that have more. Returns that list's
    // end. `Words` is the count if it is known when compiling, and else 0.
    template <int Words>
    int* make(Span listed, std::uint64_t* child, int* kept) const {
        const Litter own = *this;  // which no store can change
        for (const unsigned index : listed) {
            const std::uint64_t lanes = own.moves[index], others = lanes & (lanes - 1);
            own.moves[index] = others;
            *kept = index;
            kept += others != 0;
            std::uint64_t* const parent = own.parents + Lanes::position(index % Lanes::word_count, lowest_bit(lanes));
            own.make_child<Words>(parent, index / Lanes::word_count, child++);
        }
        return kept;
    }

private:
    static std::size_t lowest_bit(std::uint64_t word) { return static_cast<unsigned>(__builtin_ctzll(word)); }
    static std::size_t highest_bit(std::uint64_t word) { return static_cast<unsigned>(63 ^ __builtin_clzll(word)); }

    // The move then counts as lost for the parent's later children.
    template <int Words>
    void make_child(std::uint64_t* parent, std::size_t v, std::uint64_t* __restrict child) const {
        const auto [around, links] = sets[v];
        const auto [first_target, last_target] = outer_targets<Words>(parent, links);
        // Only a move whose symbols hold all the targets is no longer tried, and two of them rule out nearly all.
        const std::uint64_t *const near_first = sets[first_target].around, *const near_last = sets[last_target].around;
#pragma GCC unroll 2
        for (int i = 0; i < (Words ? Words : words); ++i) {
            const std::size_t waiting = Queue::offset(Queue::waiting, i), heads = Queue::offset(Queue::heads, i);
            const std::size_t barred = Queue::offset(Queue::barred, i), tried = Queue::offset(Queue::tried, i);
            const std::uint64_t fresh = around[i] & parent[waiting];
            child[waiting] = parent[waiting] ^ fresh;
            child[heads] = parent[heads] | fresh;
            child[barred] = parent[barred];
            child[tried] = parent[tried] & ~(near_first[i] & near_last[i]);
            if (costs_one) parent[barred] |= fresh;
        }
        child[Queue::offset(Queue::heads, first_target / 64)] ^= std::uint64_t{1} << first_target % 64;
        parent[Queue::offset(Queue::tried, v / 64)] |= std::uint64_t{1} << v % 64;
    }

    template <int Words>
    std::pair<std::size_t, std::size_t> outer_targets(const std::uint64_t* parent, const std::uint64_t* links) const {
        const auto targets = [&](int i) { return links[i] & parent[Queue::offset(Queue::waiting, i)]; };
        if constexpr (Words == 2) {
            const std::uint64_t low = targets(0), high = targets(1);
            const std::uint64_t no_low = -std::uint64_t{low == 0}, no_high = -std::uint64_t{high == 0};
            return {(no_low & 64) + lowest_bit(low | (high & no_low)),
                    (~no_high & 64) + highest_bit(high | (low & no_high))};
        }
        int first = 0, last = (Words ? Words : words) - 1;
        while (Words != 1 && !targets(first)) ++first;
        while (Words != 1 && !targets(last)) --last;
        return {64 * first + lowest_bit(targets(first)), 64 * last + highest_bit(targets(last))};
    }
};

}  // namespace circuitwidth
