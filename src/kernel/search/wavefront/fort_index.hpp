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
    using Flags = std::vector<std::uint64_t>;

    FortIndex(std::vector<Symbols> forts, int symbols)
        : members_(std::move(forts)), words_((members_.size() + 63) / 64), everything_(words_),
          holding_(symbols * words_) {
        for (std::size_t f = 0; f < members_.size(); ++f) {
            const std::uint64_t bit = std::uint64_t{1} << f % 64;
            everything_[f / 64] |= bit;
            sets_.push_back(Set::none(symbols));
            for (int v : members_[f]) sets_.back().add(v), holding_[v * words_ + f / 64] |= bit;
        }
    }

    const std::vector<Symbols>& members() const { return members_; }
    bool empty() const { return !words_; }
    const Flags& everything() const { return everything_; }

    // Removes the forts that hold one of the symbols; the words before `first` are left as they are.
    void touch(Flags& row, const Set& symbols, std::size_t first = 0) const {
        std::uint64_t* __restrict out = row.data();
        const std::size_t words = words_;
        symbols.for_each([&](int v) {
            const std::uint64_t* __restrict holding = holding_.data() + v * words;
            for (std::size_t i = first; i < words; ++i) out[i] &= ~holding[i];
        });
    }

    // Whether more than `spare` heads are needed, when none may be in `barred`. `packed` gets the forts that it took.
    bool need_more_than(const Flags& untouched, int spare, const Set& barred, Symbols& packed, Flags& row) const {
        packed.clear();
        row = untouched;
        for (std::size_t i = 0; i < words_; ++i)
            while (row[i]) {
                packed.push_back(static_cast<int>(64 * i) + __builtin_ctzll(row[i]));
                const Set choices = sets_[packed.back()] - barred;
                if (--spare < 0 || !choices.any()) return true;
                touch(row, choices, i);
            }
        return false;
    }

private:
    const std::vector<Symbols> members_;
    const std::size_t words_;
    Flags everything_, holding_;
    std::vector<Set> sets_;
};

}  // namespace circuitwidth
