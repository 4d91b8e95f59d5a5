// What a search by the wavefront claims: that a graph has no layout of some width.
//
// This folder checks the pieces of such a proof. docs/proofs.md has the rules, under the same names and in the same
// order as sets.hpp, positions.hpp, rules.cpp, last_heads.hpp and batch.cpp. Nothing here is the solver's.
#pragma once

#include <atomic>
#include <stdexcept>
#include <vector>

namespace checker {

using List = std::vector<int>;

constexpr int most_symbols = 16384;

struct Question {
    std::vector<List> links;   // for each symbol, the neighbours that a link leads to
    std::vector<List> others;  // and its other neighbours
    int width;
    List given;  // heads, for which the caller has checked the reason
    std::atomic<bool> is_stopped{false};

    int size() const { return static_cast<int>(links.size()); }
};

[[noreturn, gnu::noinline]] inline void reject(const char* cause) { throw std::invalid_argument(cause); }

inline void require(bool condition, const char* cause) {
    if (!condition) reject(cause);
}

}  // namespace checker
