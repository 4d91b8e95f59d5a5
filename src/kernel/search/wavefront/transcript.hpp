// Writes one run of the wavefront as a piece of a proof. docs/proofs.md defines the instructions.
#pragma once

#include "common/graph.hpp"

namespace circuitwidth {

class Transcript {
public:
    enum Instruction { start, enter, close, defer, assume, known, image, fort, pack, skip };

    explicit Transcript(bool is_kept) : is_kept(is_kept) {}

    template <class... Numbers>
    void write(Instruction instruction, Numbers... numbers) {
        if (is_kept) put(instruction), (put(numbers), ...);
    }

    [[gnu::noinline]] void write_image(const Symbols& map) {
        write(image);
        if (is_kept) put_all(map);
    }

    // A fort is spelt out when it is first used, and numbered in that order.
    [[gnu::noinline]] void write_pack(const Symbols& packed, const std::vector<Symbols>& forts) {
        if (!is_kept) return;
        numbers_.resize(forts.size(), -1);
        for (int f : packed)
            if (numbers_[f] < 0) numbers_[f] = spelt_++, write(fort, forts[f].size()), put_all(forts[f]);
        write(pack, packed.size());
        for (int f : packed) put(numbers_[f]);
    }

    // The checker keeps a set for each node of a piece, and limits their memory.
    bool is_full(std::size_t symbols) const { return bytes.size() * (2 + symbols / 64) > 1 << 25; }

    const bool is_kept;
    std::vector<unsigned char> bytes;

private:
    [[gnu::noinline]] void put(std::size_t number) {
        bytes.push_back(number & 255);
        bytes.push_back(number >> 8);
    }
    void put_all(const Symbols& symbols) {
        for (int v : symbols) put(v);
    }

    Symbols numbers_;
    int spelt_ = 0;
};

}  // namespace circuitwidth
