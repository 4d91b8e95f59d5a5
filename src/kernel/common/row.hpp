// 256 bits that are worked on together. The compiler makes them one AVX register, or two of SSE2 or NEON.
#pragma once

#include <cstdint>

namespace circuitwidth {

struct alignas(32) Row {
    static constexpr int bits = 256;

    std::uint64_t words __attribute__((vector_size(32)));

    bool any() const { return words[0] | words[1] | words[2] | words[3]; }
    void flip(int bit) { words[bit >> 6] ^= std::uint64_t{1} << (bit & 63); }
};

}  // namespace circuitwidth
