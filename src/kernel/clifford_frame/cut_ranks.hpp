// The graph on a circuit's rotations in which the rank of a cut is the number of active qubits, and such a cut.
#pragma once

#include "clifford_frame/clifford_frame.hpp"

namespace circuitwidth::clifford_frame {

// The rows have a bit for each rotation.
struct RotationGraph {
    BitRows adjacent;
    BitRow swapped;                   // the vertices at which X and Z have changed roles
    BitRows anticommuting;            // with each rotation
    BitRows of_measured, of_initial;  // the rotations that anticommute with a wire's measurement, and with its first Z

    RotationGraph(const PauliCircuit& circuit, Poll& poll);
};

// A basis for the rows of the rotations that are done, reduced on the columns of those that are left.
//
// Whether one row is added to another cannot be predicted, so it is added under a mask.
class Cut {
public:
    explicit Cut(int rotations) : blocks_((rotations + 127) / 128), left_(2 * blocks_, ~Word{0}) {}

    int rank() const { return pivots_.size(); }
    int measurements() const { return measurements_; }

    // Returns the active qubits while the rotation runs.
    int pass(const RotationGraph& graph, int rotation) {
        const bool is_swapped = graph.swapped.has(rotation);
        if (is_swapped) drop_column(rotation);
        const int before = rank();
        add_row(graph.adjacent[rotation]);
        const int width = is_swapped ? before + 1 : rank();
        if (!is_swapped) drop_column(rotation);
        measurements_ += width - rank();
        return width;
    }

private:
    using Block = Word __attribute__((vector_size(16), aligned(8), may_alias));

    static Block& block_at(Word* words) { return *reinterpret_cast<Block*>(words); }
    Word* row(int index) { return rows_.data() + 2 * blocks_ * index; }

    [[gnu::noinline]] void add_row(const BitRow& added) {
        const int last = rank(), words = 2 * blocks_, *const pivots = pivots_.data();
        const Word* const bits = added.data();
        rows_.resize(rows_.size() + words);
        Word* const first = row(0);
        for (int word = 0; word < words; word += 2) {
            Block sum{bits[word], word + 1 < added.size() ? bits[word + 1] : 0};
            for (int i = 0; i < last; ++i) sum ^= block_at(first + i * words + word) & -Word{bit_of(bits, pivots[i])};
            block_at(first + last * words + word) = sum;
        }
        pivots_.push_back(-1);
        find_pivot(last);
    }

    [[gnu::noinline]] void drop_column(int column) {
        left_[column >> 6] &= ~(Word{1} << (column & 63));
        for (int i = 0; i < rank(); ++i)
            if (pivots_[i] == column) return find_pivot(i);
    }

    // The highest column is likely to stay longest. A row with none left goes.
    [[gnu::noinline]] void find_pivot(int index) {
        const int words = 2 * blocks_;
        Word *const own = row(index), *const first = row(0), *const end = row(rank());
        for (int word = words; word--;) {
            const Word bits = own[word] & left_[word];
            if (!bits) continue;
            const int bit = 63 - __builtin_clzll(bits);
            pivots_[index] = 64 * word + bit;
            for (int at = 0; at <= word; at += 2) {  // the pivot's own block is last
                const Block added = block_at(own + at);
                for (Word* other = first; other < end; other += words)
                    block_at(other + at) ^= added & -(other[word] >> bit & 1);
                block_at(own + at) = added;
            }
            return;
        }
        for (int at = 0; at < words; at += 2) block_at(own + at) = block_at(end - words + at);
        pivots_[index] = pivots_.back();
        pivots_.pop_back();
        rows_.resize(rank() * words);
    }

    int blocks_, measurements_ = 0;
    std::vector<Word> rows_, left_;
    Symbols pivots_;
};

}  // namespace circuitwidth::clifford_frame
