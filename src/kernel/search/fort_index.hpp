// Forts as a lower bound inside the wavefront: each fort with no started symbol needs a new head.
//
// A node keeps the forts that are still untouched as a row of bits, smallest fort first, and packs
// disjoint ones greedily.
#pragma once

#include "common/bits.hpp"

namespace circuitwidth {

template <class Set>
class FortIndex {
public:
    using Row = std::vector<std::uint64_t>;

    FortIndex(const std::vector<Symbols>& forts, int symbols)
        : words_((forts.size() + 63) / 64), everything_(words_), holding_(symbols * words_) {
        for (std::size_t f = 0; f < forts.size(); ++f) {
            const std::uint64_t bit = std::uint64_t{1} << f % 64;
            everything_[f / 64] |= bit;
            members_.push_back(Set::none(symbols));
            for (int v : forts[f]) members_.back().add(v), holding_[v * words_ + f / 64] |= bit;
        }
    }

    bool empty() const { return !words_; }
    const Row& everything() const { return everything_; }

    // Removes the forts that hold one of the symbols; the words before `first` are left as they are.
    void touch(Row& row, const Set& symbols, std::size_t first = 0) const {
        std::uint64_t* __restrict out = row.data();
        const std::size_t words = words_;
        symbols.for_each([&](int v) {
            const std::uint64_t* __restrict holding = &holding_[v * words];
            for (std::size_t i = first; i < words; ++i) out[i] &= ~holding[i];
        });
    }

    // Whether more than `spare` heads are needed, when none may be in `barred`. Uses up the row.
    bool need_more_than(Row& row, int spare, const Set& barred) const {
        for (std::size_t i = 0; i < words_; ++i)
            while (row[i]) {
                const Set choices = members_[64 * i + __builtin_ctzll(row[i])] - barred;
                if (--spare < 0 || !choices.any()) return true;
                touch(row, choices, i);
            }
        return false;
    }

private:
    const std::size_t words_;
    Row everything_, holding_;
    std::vector<Set> members_;
};

}  // namespace circuitwidth
