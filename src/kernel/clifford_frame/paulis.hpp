// Pauli operators on any number of wires, as two rows of bits, and elimination on such rows.
#pragma once

#include <string>

#include "common/bits.hpp"

namespace circuitwidth::clifford_frame {

using Word = std::uint64_t;
using BitRow = Bits<0>;
using BitRows = std::vector<BitRow>;

inline int words_for(int bits) { return (bits + 63) / 64; }
inline bool bit_of(const Word* row, int bit) { return row[bit >> 6] >> (bit & 63) & 1; }
inline void toggle(BitRow& row, int bit) { row.words[bit >> 6] ^= Word{1} << (bit & 63); }

inline void add_words(Word* to, const Word* from, int words) {
    for (int i = 0; i < words; ++i) to[i] ^= from[i];
}

[[gnu::noinline]] inline BitRows empty_rows(int rows, int bits) { return BitRows(rows, BitRow::none(bits)); }

[[gnu::noinline]] inline void append_row(std::string& bytes, const BitRow& row) {
    bytes.append(reinterpret_cast<const char*>(row.data()), 8 * row.size());
}

// Whether they have an odd number of bits in common.
[[gnu::noinline]] inline bool is_odd(const BitRow& a, const BitRow& b) {
    Word both = 0;
    for (int i = 0; i < a.size(); ++i) both ^= a.words[i] & b.words[i];
    return count_bits(both) & 1;
}

// The highest bit, or -1.
[[gnu::noinline]] inline int last_bit(const BitRow& row) {
    for (int i = row.size(); i--;)
        if (row.words[i]) return 64 * i + 63 - __builtin_clzll(row.words[i]);
    return -1;
}

// Rows with different highest bits. A row for a bit that none has is empty.
struct Echelon {
    BitRows rows;

    [[gnu::noinline]] explicit Echelon(int bits) : rows(bits) {}

    // Each returns the highest bit of what is left of the row, or -1 if the others span it.
    [[gnu::noinline]] int reduce(BitRow& row) const {
        int top;
        while ((top = last_bit(row)) >= 0 && rows[top].size()) row ^= rows[top];
        return top;
    }

    [[gnu::noinline]] int add(BitRow row) {
        const int top = reduce(row);
        if (top >= 0) rows[top] = std::move(row);
        return top;
    }
};

// i^phase X^x Z^z.
struct Pauli {
    BitRow x, z;
    int phase = 0;

    [[gnu::noinline]] explicit Pauli(int wires) : x(BitRow::none(wires)), z(x) {}

    // On the right.
    [[gnu::noinline]] void operator*=(const Pauli& other) {
        phase = (phase + other.phase + 2 * is_odd(z, other.x)) % 4;
        x ^= other.x;
        z ^= other.z;
    }

    [[gnu::noinline]] bool anticommutes(const Pauli& other) const {
        Word both = 0;
        for (int i = 0; i < x.size(); ++i) both ^= (x.words[i] & other.z.words[i]) ^ (z.words[i] & other.x.words[i]);
        return count_bits(both) & 1;
    }

    // Of a Hermitian one, written as a product of X, Y and Z.
    bool is_negative() const { return (phase - (x & z).count()) & 2; }
};

}  // namespace circuitwidth::clifford_frame
