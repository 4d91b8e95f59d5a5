// The positions that wait for a batch, all with the same number of heads to spare.
#pragma once

#include "common/bits.hpp"

namespace circuitwidth {

// One bit for each position of a batch: 512, whatever the processor's vectors hold, so that all search alike.
struct alignas(64) Lanes : Bits<8> {
    static constexpr int in_all = 512, word_count = 8;

    // Transposing puts neighbouring positions in neighbouring words.
    static std::size_t position(std::size_t word, std::size_t bit) { return word + word_count * bit; }
};

using Rows = std::vector<Lanes>;  // one for each symbol

inline std::uint64_t* words_of(Rows& rows) { return reinterpret_cast<std::uint64_t*>(rows.data()); }

// Each word of each set of a position lies in a column of its own, which is what a batch can transpose.
struct Queue {
    enum Set { waiting, heads, barred, tried, sets_in_all };
    // A line more than is needed. Columns that were 4 kB apart would compete for the same few lines of the cache.
    static constexpr int column_length = Lanes::in_all + Lanes::word_count;

    // From the start of a position.
    static std::size_t offset(Set set, std::size_t word) { return (sets_in_all * word + set) * column_length; }

    std::uint64_t* position(std::size_t index) { return words_of(columns) + index; }

    // Keeps the memory.
    void clear() {
        columns.clear();
        moves.clear();
        size = 0;
    }

    Rows columns;
    int size = 0;

    // What the batch has found.
    Lanes unclosed, unfinished;
    Rows moves;  // for each number of heads that a move leaves, and each symbol: where it must be searched

    Symbols words_with_moves;
};

}  // namespace circuitwidth
