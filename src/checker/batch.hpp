// Closes many positions at once, and finds the moves that are left to search in each.
#pragma once

#include "processor.hpp"
#include "question.hpp"

namespace checker {

// One bit for each position of a batch. The operators of `bits` work on all four words.
struct alignas(32) Lanes {
    Word bits [[gnu::vector_size(32)]];

    bool any() const { return (bits[0] | bits[1] | bits[2] | bits[3]) != 0; }
    int size() const { return bits_in(bits[0]) + bits_in(bits[1]) + bits_in(bits[2]) + bits_in(bits[3]); }
};

struct Findings {
    Lanes unclosed;           // these have come closer to their closure, and nothing more is known of them
    std::vector<Lanes> open;  // at (cost - 1) * symbols + v: where the move at v has that cost and must be searched
};

class Batch {
public:
    static constexpr int lanes = 256;
    static constexpr int most_spare = 14;

    explicit Batch(const Question& question);

    // Gives a lane its position, as the words of three sets. It need not be closed.
    void put(unsigned lane, const Word* waiting, const Word* barred, const Word* tried) {
        for (int word = 0; word < words_; ++word) {
            const int row = 64 * word + lane % 64;
            waiting_[row].bits[lane / 64] = waiting[word];
            barred_[row].bits[lane / 64] = barred[word];
            tried_[row].bits[lane / 64] = tried[word];
        }
    }

    // Takes the first `count` lanes, and rejects if nothing waits in one. Only a full batch leaves any unclosed.
    void run(int count, int spare, Findings& findings);

    // What has become of a position.
    void get(unsigned lane, Word* waiting, Word* tried) const {
        for (int word = 0; word < words_; ++word) {
            const int row = 64 * word + lane % 64;
            waiting[word] = waiting_[row].bits[lane / 64];
            tried[word] = tried_[row].bits[lane / 64];
        }
    }

    // Empties the open moves of one cost into a list, each as v * lanes + lane.
    const List& list(Findings& findings, int cost, List& moves);

private:
    using Rows = std::vector<Lanes>;  // after transposing, one for each symbol

    void forget_tried();
    void find_cheap_moves(const Lanes& closed, Lanes* open);
    void find_dear_moves(int spare, Lanes* open);
    void test_together(Lanes* open, int group_size);
    Lanes close(Rows& waiting, int may_stay_unclosed);
    void close_by_neighbours(Rows& waiting);
    Lanes hand_over(Lanes* waiting, int v) const;
    Lanes unfinished(const Rows& waiting) const;

    const Question& question_;
    const int size_;
    const int words_;
    List linked_;
    List busy_words_;
    std::vector<List> around_;  // N[v]
    Rows waiting_;
    Rows barred_;
    Rows tried_;
    Rows first_waiting_;  // before the closure
    Rows dear_;           // the moves that cost more than 1
    Rows untested_;
    Rows group_;
    Rows relaxed_;
};

}  // namespace checker
