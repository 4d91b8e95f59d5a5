// A set of started qubits in which all that can finish have, and the moves from it.
#pragma once

#include <algorithm>

#include "common/bits.hpp"
#include "qubit_reuse/qubit_reuse.hpp"

namespace circuitwidth {

template <class Visit>
void for_each_bit(std::uint64_t word, int index, Visit visit) {
    for (; word; word &= word - 1) visit(64 * index + __builtin_ctzll(word));
}

struct Move {
    int qubit, starts, finishes;
};

struct Front {
    std::vector<std::uint64_t> started;
    std::vector<std::uint16_t> missing;  // of each cone; a qubit with none has finished
    int opened = 0, live = 0;

    Front() = default;
    explicit Front(const Cones& cones) : started(cones.words()), missing(cones.size()) {
        for (int q = 0; q < cones.size(); ++q)
            for (int i = 0; i < cones.words(); ++i) missing[q] += count_bits(cones.cone(q)[i]);
    }

    void make(const Cones& cones, const Move& move) {
        for (int i = 0; i < cones.words(); ++i) {
            for_each_bit(cones.cone(move.qubit)[i] & ~started[i], i, [&](int fresh) {
                for (int j = 0; j < cones.words(); ++j)
                    for_each_bit(cones.needing(fresh)[j], j, [&](int q) { --missing[q]; });
            });
            started[i] |= cones.cone(move.qubit)[i];
        }
        opened += move.starts, live += move.starts - move.finishes;
    }

    // The moves that fit, cheapest first, without those that another's cone lies within: that one may as well go first.
    // A move that leaves no more qubits live is returned alone, since making it at once never hurts.
    void list_moves(const Cones& cones, int at_most, std::size_t most, std::vector<Move>& moves,
                    std::vector<std::uint64_t>& scratch) const {
        moves.clear(), scratch.clear();
        const unsigned spare = std::max(0, at_most - live);
        for (int q = 0; q < cones.size(); ++q)
            if (missing[q] - 1u < spare) scratch.push_back(std::uint64_t{missing[q]} << 32 | q);
        std::sort(scratch.begin(), scratch.end());
        for (std::uint64_t key : scratch) {
            const int q = static_cast<int>(key & UINT32_MAX), starts = missing[q];
            if (moves.size() >= most && starts > moves.back().starts) break;
            const auto within = std::find_if(moves.begin(), moves.end(), [&](const Move& move) {
                for (int i = 0; i < cones.words(); ++i)
                    if (cones.cone(move.qubit)[i] & ~started[i] & ~cones.cone(q)[i]) return false;
                return true;
            });
            if (within == moves.end() && moves.size() < most) moves.push_back({q, starts, 1});
            else if (within != moves.end() && within->starts == starts) ++within->finishes;
        }
        for (const Move move : moves)
            if (move.finishes >= move.starts) return moves.assign(1, move);
    }
};

// Every qubit, as these moves finish them.
inline Symbols order_of(const Cones& cones, const Symbols& moves) {
    Symbols order;
    std::vector<char> is_listed(cones.size());
    Front front(cones);
    for (int moved : moves) {
        front.make(cones, {moved, 0, 0});
        for (int q = 0; q < cones.size(); ++q)
            if (!front.missing[q] && !std::exchange(is_listed[q], true)) order.push_back(q);
    }
    return order;
}

}  // namespace circuitwidth
