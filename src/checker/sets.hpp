// Sets of symbols, with one bit for each.
#pragma once

#include <cstddef>

#include "processor.hpp"

namespace checker {

template <int Words>
struct SetOf {
    static constexpr int capacity = 64 * Words;

    Word words[Words]{};

    void add(unsigned symbol) { words[symbol / 64] |= Word{1} << symbol % 64; }

    bool is_empty() const {
        Word any = 0;
        for (Word word : words) any |= word;
        return any == 0;
    }

    int size() const {
        int total = 0;
#pragma GCC unroll 4
        for (Word word : words) total += bits_in(word);
        return total;
    }

    // Visits the members in increasing order.
    template <class Visit>
    void each(Visit visit) const {
        for (int i = 0; i < Words; ++i)
            for (Word rest = words[i]; rest != 0; rest &= rest - 1) visit(64 * i + __builtin_ctzll(rest));
    }

    void operator|=(const SetOf& other) {
        for (int i = 0; i < Words; ++i) words[i] |= other.words[i];
    }

    void operator&=(const SetOf& other) {
        for (int i = 0; i < Words; ++i) words[i] &= other.words[i];
    }

    void operator-=(const SetOf& other) {
        for (int i = 0; i < Words; ++i) words[i] &= ~other.words[i];
    }

    friend SetOf operator&(SetOf left, const SetOf& right) {
        left &= right;
        return left;
    }

    friend SetOf operator-(SetOf left, const SetOf& right) {
        left -= right;
        return left;
    }

    bool operator==(const SetOf& other) const {
        Word differing = 0;
        for (int i = 0; i < Words; ++i) differing |= words[i] ^ other.words[i];
        return differing == 0;
    }

    struct Hash {
        std::size_t operator()(const SetOf& set) const {
            Word hash = 0;
            for (Word word : set.words) hash = (hash ^ word ^ hash >> 32) * 0x9e3779b97f4a7c15;
            return hash;
        }
    };
};

}  // namespace checker
