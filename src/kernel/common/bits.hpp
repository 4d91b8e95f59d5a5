// Sets of symbols as bits. Bits<W> has W words; Bits<0> takes its size at run time.
#pragma once

#include <array>
#include <cstdint>
#include <type_traits>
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

template <int W>
struct Bits {
    std::conditional_t<W == 0, std::vector<std::uint64_t>, std::array<std::uint64_t, W>> words;

    static Bits none(int symbols) {
        Bits bits{};
        if constexpr (W == 0) bits.words.resize((symbols + 63) / 64);
        return bits;
    }

    int size() const { return static_cast<int>(words.size()); }
    void add(int v) { words[v >> 6] |= std::uint64_t{1} << (v & 63); }
    bool has(int v) const { return words[v >> 6] >> (v & 63) & 1; }

    bool any() const {
        std::uint64_t all = 0;
        for (auto word : words) all |= word;
        return all != 0;
    }
    int count() const {
        int total = 0;
        for (auto word : words) total += count_bits(word);
        return total;
    }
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
        for (auto& word : only.words) word &= -word & none_yet, none_yet &= -std::uint64_t{!word};
        return only;
    }
    Symbols members() const {
        Symbols list;
        for_each([&](int v) { list.push_back(v); });
        return list;
    }
    std::uint64_t hash() const {
        std::uint64_t value = 0;
        for (auto word : words) value = Random::mix(value ^ word);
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
                for (auto word = words[i]; word; word &= word - 1) visit(64 * i + __builtin_ctzll(word));
        }
    }

    Bits& operator|=(const Bits& other) {
        for (int i = 0; i < size(); ++i) words[i] |= other.words[i];
        return *this;
    }
    Bits& operator&=(const Bits& other) {
        for (int i = 0; i < size(); ++i) words[i] &= other.words[i];
        return *this;
    }
    Bits& operator^=(const Bits& other) {
        for (int i = 0; i < size(); ++i) words[i] ^= other.words[i];
        return *this;
    }
    Bits& operator-=(const Bits& other) {
        for (int i = 0; i < size(); ++i) words[i] &= ~other.words[i];
        return *this;
    }
    friend Bits operator|(Bits left, const Bits& right) { return left |= right; }
    friend Bits operator&(Bits left, const Bits& right) { return left &= right; }
    friend Bits operator^(Bits left, const Bits& right) { return left ^= right; }
    friend Bits operator-(Bits left, const Bits& right) { return left -= right; }
    friend bool operator==(const Bits& left, const Bits& right) { return !(left ^ right).any(); }
};

}  // namespace circuitwidth
