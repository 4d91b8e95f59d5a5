// Shows many positions to be lost at once, by making all their moves together.
#pragma once

#include "processor.hpp"
#include "question.hpp"

namespace checker {

// One bit for each position of a batch. The operators of `bits` work on all four words.
struct alignas(32) Lanes {
    Word bits [[gnu::vector_size(32)]];

    bool has(unsigned lane) const { return bits[lane / 64] >> lane % 64 & 1; }
    bool any() const { return (bits[0] | bits[1] | bits[2] | bits[3]) != 0; }
};

class Relaxation {
public:
    static constexpr int lanes = 256;
    static constexpr int most_spare = 3;

    explicit Relaxation(const Question& question);

    // Gives a lane its position, as the words of three sets. It need not be closed.
    void put(unsigned lane, const Word* waiting, const Word* barred, const Word* tried) {
        for (int word = 0; word < words_; ++word) {
            const int row = 64 * word + lane % 64;
            waiting_[row].bits[lane / 64] = waiting[word];
            barred_[row].bits[lane / 64] = barred[word];
            tried_[row].bits[lane / 64] = tried[word];
        }
    }

    // Lanes whose positions are lost with so many heads to spare. It means nothing for a lane that was not just put.
    Lanes lost(int spare);

private:
    using Rows = std::vector<Lanes>;  // after transposing, one for each symbol

    void run(int spare);
    template <int Dearest>
    void choose_moves(int round);
    void make_moves(int round);
    void close();
    void hand_over(int v);

    const Question& question_;
    const int size_;
    const int words_;
    std::vector<List> around_;  // N[v]
    Rows waiting_;
    Rows barred_;
    Rows tried_;
    Rows first_waiting_;      // before the first closure
    Rows moves_[most_spare];  // for each round, where the move at each symbol is made
    List is_due_;             // whether a symbol must be looked at again
    bool any_is_due_ = false;
};

}  // namespace checker
