// A tree and its slices in a form that is quick to change: each node has its indices as a set of bits.
//
// Its leaves are whole subtrees of the tree that it was made from. It takes different leaves to have different given
// symbols, so its costs are close to those of `Shapes`, which has the last word.
#pragma once

#include "contraction/contraction.hpp"

namespace circuitwidth {

class Draft {
public:
    static constexpr int none = -1;

    // It refers to the network and the tree, so they must outlive it.
    Draft(const Network& network, const Tree& tree, const Outputs& outputs);

    // Writing a tensor of one index more than the cap costs so many times more, and each further index doubles that.
    void set_penalty(int cap, double penalty);
    // Slices a bit, or gives it back.
    void flip(int bit);
    // The whole cost. After either change above, this must come before anything below.
    double measure();

    void sweep(int times, double beta, Random& random);
    int best_to_slice(int barred, Random& random) const;

    int largest() const { return largest_; }
    const std::vector<int>& sliced() const { return sliced_; }
    Tree tree() const;

private:
    struct Size {
        int rank = 0;   // without the sliced and the given symbols
        int given = 0;  // counted up to one more than can be open
        int varies = 0;
    };
    struct Node {
        int child[2] = {none, none};
        Size size;
        int summed = 0;
        int parent = none, sibling = none;
        double cost = 0;

        bool is_leaf() const { return child[0] == none; }
    };

    bool take_nodes(const Shapes& shapes, int small);
    void measure(int node);
    template <bool HasGiven>
    double cost_of(Size result, int summed, Size left, Size right) const;
    template <bool HasGiven>
    void rotate(int middle, std::uint64_t random, const double* thresholds);
    std::uint64_t* set(std::size_t node) { return sets_.data() + node * words_; }
    const std::uint64_t* set(std::size_t node) const { return sets_.data() + node * words_; }

    const Network& network_;
    const Tree& tree_;
    const Outputs outputs_;
    std::vector<Node> nodes_;  // the root is the first
    std::vector<int> inner_, source_, symbol_of_, sliced_;
    std::vector<std::uint64_t> sets_, unsliced_;
    std::vector<double> to_multiply_, to_move_, to_write_;  // by the number of indices; the last has the penalty
    double repeats_[2] = {1, 1};                            // by whether a node varies with the slice
    int words_ = 0, largest_ = 0;
};

}  // namespace circuitwidth
