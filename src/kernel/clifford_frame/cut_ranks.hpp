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
class Cut {
public:
    explicit Cut(int rotations) : words_(words_for(rotations)), left_(words_, ~Word{0}) {}

    int rank() const { return pivots_.size(); }
    int measurements() const { return measurements_; }

    // Returns the active qubits while the rotation runs.
    int pass(const RotationGraph& graph, int rotation) {
        const bool is_swapped = graph.swapped.has(rotation);
        if (is_swapped) drop_column(rotation);
        const int before = rank();
        add_row(graph.adjacent[rotation].data());
        const int width = is_swapped ? before + 1 : rank();
        if (!is_swapped) drop_column(rotation);
        measurements_ += width - rank();
        return width;
    }

private:
    Word* row(int index) { return &rows_[index * words_]; }

    [[gnu::noinline]] void add_row(const Word* added) {
        const int last = rank();
        rows_.insert(rows_.end(), added, added + words_);
        for (int i = 0; i < last; ++i)
            if (bit_of(added, pivots_[i])) add_words(row(last), row(i), words_);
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
        Word* const own = row(index);
        for (int word = words_; word--;) {
            const Word bits = own[word] & left_[word];
            if (!bits) continue;
            const int pivot = pivots_[index] = 64 * word + 63 - __builtin_clzll(bits);
            for (int i = 0, count = rank(); i < count; ++i)
                if (bit_of(row(i), pivot) && i != index) add_words(row(i), own, word + 1);
            return;
        }
        const Word* const last = row(rank() - 1);
        for (int word = 0; word < words_; ++word) own[word] = last[word];
        pivots_[index] = pivots_.back();
        pivots_.pop_back();
        rows_.resize(rank() * words_);
    }

    int words_, measurements_ = 0;
    std::vector<Word> rows_, left_;
    Symbols pivots_;
};

}  // namespace circuitwidth::clifford_frame
