// Sets of symbols as bits. Bits<W> has W words; Bits<0> takes its size at run time.
#pragma once

#include <cstdint>
#include <vector>

#include "common/graph.hpp"

namespace circuitwidth {

// A wheel cannot assume POPCNT. A branch that always goes one way costs next to nothing.
#if defined(__x86_64__) && !defined(__POPCNT__)
static const bool has_popcnt = (__builtin_cpu_init(), __builtin_cpu_supports("popcnt"));

inline int count_bits(std::uint64_t word) {
    if (__builtin_expect(!has_popcnt, 0)) return __builtin_popcountll(word);
    asm volatile("popcnt %0, %0" : "+r"(word) : : "cc");
    return static_cast<int>(word);
}
#else
inline int count_bits(std::uint64_t word) { return __builtin_popcountll(word); }
#endif

// W words as one vector of the compiler's, so that an operation on them is no loop to unroll.
template <int W>
struct VectorOf {
    typedef std::uint64_t Type __attribute__((vector_size(8 * W), aligned(16)));
};

template <int W>
struct Words {
    typename VectorOf<W>::Type words;

    static constexpr int size() { return W; }

    bool any() const {
        std::uint64_t all = 0;
#pragma GCC unroll 8
        for (int i = 0; i < W; ++i) all |= words[i];
        return all != 0;
    }
    int count() const {
        int total = 0;
#pragma GCC unroll 8
        for (int i = 0; i < W; ++i) total += count_bits(words[i]);
        return total;
    }

    void operator|=(const Words& other) { words |= other.words; }
    void operator&=(const Words& other) { words &= other.words; }
    void operator^=(const Words& other) { words ^= other.words; }
    void operator-=(const Words& other) { words &= ~other.words; }
};

template <>
struct Words<1> {
    std::uint64_t words[1];

    static constexpr int size() { return 1; }
    bool any() const { return words[0] != 0; }
    int count() const { return count_bits(words[0]); }

    void operator|=(const Words& other) { words[0] |= other.words[0]; }
    void operator&=(const Words& other) { words[0] &= other.words[0]; }
    void operator^=(const Words& other) { words[0] ^= other.words[0]; }
    void operator-=(const Words& other) { words[0] &= ~other.words[0]; }
};

// As many words as the graph needs. Beside these loops a call costs little, so they are compiled only once.
template <>
struct Words<0> {
    std::vector<std::uint64_t> words;

    Words() = default;
    [[gnu::noinline]] Words(const Words&) = default;
    Words(Words&&) = default;
    [[gnu::noinline]] Words& operator=(const Words&) = default;
    [[gnu::noinline]] Words& operator=(Words&&) = default;
    [[gnu::noinline]] ~Words() = default;

    int size() const { return static_cast<int>(words.size()); }

    [[gnu::noinline]] bool any() const {
        for (std::uint64_t word : words)
            if (word) return true;
        return false;
    }
    [[gnu::noinline]] int count() const {
        int total = 0;
        for (std::uint64_t word : words) total += count_bits(word);
        return total;
    }

    [[gnu::noinline]] void operator|=(const Words& other) {
        for (int i = 0; i < size(); ++i) words[i] |= other.words[i];
    }
    [[gnu::noinline]] void operator&=(const Words& other) {
        for (int i = 0; i < size(); ++i) words[i] &= other.words[i];
    }
    [[gnu::noinline]] void operator^=(const Words& other) {
        for (int i = 0; i < size(); ++i) words[i] ^= other.words[i];
    }
    [[gnu::noinline]] void operator-=(const Words& other) {
        for (int i = 0; i < size(); ++i) words[i] &= ~other.words[i];
    }
};

template <int W>
struct Bits : Words<W> {
    using Words<W>::words, Words<W>::size;

    static Bits none(int symbols) {
        Bits bits{};
        if constexpr (W == 0) bits.words.resize((symbols + 63) / 64);
        return bits;
    }

    const std::uint64_t* data() const {
        if constexpr (W == 0) return words.data();
        else return reinterpret_cast<const std::uint64_t*>(&words);
    }

    void add(int v) { words[v >> 6] |= std::uint64_t{1} << (v & 63); }
    bool has(int v) const { return words[v >> 6] >> (v & 63) & 1; }

    // The lowest member of a set that is not empty.
    int first() const {
        int i = 0;
        while (!words[i]) ++i;
        return 64 * i + __builtin_ctzll(words[i]);
    }
    // The set of the lowest member alone.
    Bits lowest() const {
        Bits only = *this;
        std::uint64_t none_yet = ~std::uint64_t{0};
        for (int i = 0; i < size(); ++i) {
            only.words[i] &= -words[i] & none_yet;
            none_yet &= -std::uint64_t{!words[i]};
        }
        return only;
    }
    [[gnu::noinline]] Symbols members() const {
        Symbols list;
        for_each([&](int v) { list.push_back(v); });
        return list;
    }
    std::uint64_t hash() const {
        std::uint64_t value = 0;
        for (int i = 0; i < size(); ++i) value = Random::mix(value ^ words[i]);
        return value;
    }

    template <class Visit>
    void for_each(Visit visit) const {
        if constexpr (W == 2) {
            // One loop instead of two halves the mispredicted exits.
            for (std::uint64_t low = words[0], high = words[1]; low | high;) {
                const std::uint64_t in_high = low == 0;
                visit(static_cast<int>(64 * in_high) + __builtin_ctzll(low | (high & -in_high)));
                high &= high - in_high;
                low &= low - 1;
            }
        } else {
            for (int i = 0; i < size(); ++i)
                for (std::uint64_t word = words[i]; word; word &= word - 1) visit(64 * i + __builtin_ctzll(word));
        }
    }

    Bits operator|(const Bits& other) const {
        Bits result = *this;
        result |= other;
        return result;
    }
    Bits operator&(const Bits& other) const {
        Bits result = *this;
        result &= other;
        return result;
    }
    Bits operator^(const Bits& other) const {
        Bits result = *this;
        result ^= other;
        return result;
    }
    Bits operator-(const Bits& other) const {
        Bits result = *this;
        result -= other;
        return result;
    }
};

}  // namespace circuitwidth
