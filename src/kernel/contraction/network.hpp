// A gap as a tensor network: each term is a small tensor, and each symbol an index that any number of them share.
#pragma once

#include <algorithm>

#include "common/graph.hpp"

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
};

// Moving an element out to memory and back takes as long as so many multiply-adds in BLAS.
constexpr double cost_per_element = 16;
// And preparing a step, however small, as long as so many.
constexpr double cost_per_step = 1500;

// The indices of every node of a tree, and what follows from them.
struct Shapes {
    std::vector<Symbols> indices;
    std::vector<int> involved;   // how many indices each step has in all, the summed ones included
    std::vector<char> varies;    // whether the node depends on a sliced or a given symbol
    double repeats = 1;          // how often the nodes that vary are computed

    // `outputs` is the number of runs with different given symbols.
    Shapes(const Network& network, const Tree& tree, double outputs);

    double cost_of(int node) const;
    double cost() const;
    double multiply_adds() const;
    int largest() const;
};

// An order of the steps, and a place in one arena for each node. What does not vary comes first, and stays.
struct Placement {
    std::vector<int> order;
    std::size_t first_varying = 0;
    std::vector<std::size_t> offset;
    std::size_t elements = 0;

    Placement(const Network& network, const Tree& tree, const Shapes& shapes);
};

// No tensor of more indices could be addressed.
constexpr int most_indices = 44;

}  // namespace circuitwidth
