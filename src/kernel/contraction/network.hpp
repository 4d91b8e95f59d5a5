// A gap as a tensor network: each term is a small tensor, and each symbol an index that any number of them share.
#pragma once

#include <algorithm>

#include "common/graph.hpp"
#include "contraction/costs.hpp"

namespace circuitwidth {

// The symbols below `summed` are summed over. The others are given a value for each run.
struct Network {
    int summed = 0, symbols = 0;
    std::vector<Symbols> leaves;  // each in increasing order
    std::vector<int> uses;        // the leaves that hold each symbol

    Network(int summed_symbols, std::vector<Symbols> leaf_symbols)
        : summed(summed_symbols), symbols(summed_symbols), leaves(std::move(leaf_symbols)) {
        if (leaves.size() < 2) throw std::invalid_argument("a network needs two leaves");
        for (Symbols& leaf : leaves) {
            std::sort(leaf.begin(), leaf.end());
            if (leaf.size() > 16 || (!leaf.empty() && leaf[0] < 0)) throw std::invalid_argument("a bad leaf");
            if (!leaf.empty()) symbols = std::max(symbols, leaf.back() + 1);
        }
        uses.resize(symbols);
        for (const Symbols& leaf : leaves)
            for (int v : leaf) ++uses[v];
    }
    int size() const { return static_cast<int>(leaves.size()); }
};

// The leaves are the first nodes, and each pair of earlier nodes makes the next. A sliced symbol is not an index:
// the whole tree is run for each of its values.
struct Tree {
    std::vector<std::pair<int, int>> pairs;
    Symbols sliced;
    int merged = 0;  // the first pairs, which make tensors the size of gates; annealing leaves them
};

// The assignments of the given symbols that a tree is run for. The first few take all their values, so they are indices
// that are never summed. The others are looped over; but a tensor that has only a few keeps those as indices too.
struct Outputs {
    double count = 1;  // of the assignments of the looped symbols
    int open = 0;      // the most looped symbols that a tensor keeps
    int spanned = 0;

    double values() const { return count * entries_with(spanned); }
    int first_looped(const Network& network) const { return network.summed + spanned; }
};

// How often a node is computed. Each slice is run for all outputs.
enum Tier : unsigned char { once, per_slice, per_output };
constexpr int tiers = 3;

// The indices of every node of a tree, and what follows from them.
struct Shapes {
    std::vector<Symbols> indices;
    std::vector<int> involved;  // how many indices each step has in all, the summed ones included
    std::vector<int> open;      // how many of a node's indices are looped symbols
    std::vector<Tier> tier;
    std::vector<double> cost_once;
    double repeats[tiers];

    Shapes(const Network& network, const Tree& tree, const Outputs& outputs);

    int rank(int node) const { return static_cast<int>(indices[node].size()); }
    // Of the part of a node that a step of some tier reads.
    int rank_for(Tier reader, int node) const { return rank(node) - (reader == per_output ? open[node] : 0); }
    double cost_of(int node) const { return cost_once[node] * repeats[tier[node]]; }
    double cost_of_a_pass(Tier which) const;
    double cost() const;
    double multiply_adds() const;
    int largest() const;

private:
    void place_in_a_tier(int node, int first_looped, int most_open);
};

// An order of the steps, tier by tier, and a place in one arena for each node. What a later tier reads stays.
struct Placement {
    std::vector<int> order;
    std::size_t tier_starts[tiers + 1] = {};
    std::vector<std::size_t> offset;
    std::size_t elements = 0;

    Placement(const Network& network, const Tree& tree, const Shapes& shapes);
};

// No tensor of more indices could be addressed.
constexpr int most_indices = 44;

}  // namespace circuitwidth
