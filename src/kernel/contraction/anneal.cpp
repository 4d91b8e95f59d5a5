// Annealing a tree by rotations, ((A, B), C) to ((A, C), B), after Kalachev, Panteleev and Yung (2021).
//
// A rotation changes the cost of two steps only, and is accepted with probability (old / new)^beta on those two.
// Between stages of rising beta, symbols are sliced or given back, so the tree settles around its slices.
#include <cmath>

#include "common/dispatch.hpp"
#include "contraction/slicing.hpp"

namespace circuitwidth {
namespace {

constexpr int stages = 24;
constexpr int most_words = 64;    // of a set of indices; a larger network is annealed only above its small tensors
constexpr int largest_rank = 64 * most_words;

class Annealer {
    struct Node {
        int child[2] = {-1, -1};
        int source = -1;  // for a leaf here, the node of the given tree that it stands for
        int rank = 0;
        bool varies = false;
        double cost = 0;
    };

public:
    Annealer(const Network& network, const Tree& tree, const Shapes& shapes, int cap)
        : network_(network),
          tree_(tree),
          repeats_(shapes.repeats),
          to_multiply_(largest_rank + 1),
          to_write_(largest_rank + 1) {
        for (int rank = 0; rank <= largest_rank; ++rank) {
            to_multiply_[rank] = std::ldexp(1.0, std::min(rank, 200));
            to_write_[rank] = cost_per_element * std::ldexp(to_multiply_[rank], std::clamp(2 * (rank - cap), 0, 20));
        }
        for (int small = 0; small < shapes.largest() && !coarsen(shapes, small); ++small) nodes_.clear();
    }

    int largest() const {
        int most = 0;
        for (const Node& node : nodes_) most = std::max(most, node.rank);
        return most;
    }
    bool is_idle() const { return nodes_.size() < 5; }

    void sweep(int times, double beta, Random& random, Poll& poll) {
        double thresholds[256];
        for (int i = 0; i < 256; ++i) thresholds[i] = std::pow((i + 0.5) / 256, -1 / beta);
        while (times-- > 0 && !poll.stopped())
            vectorised([&] {
                Random own = random;
                for (int node : inner_) rotate(node, own.next(), thresholds);
                random = own;
            });
    }

    Tree result() const {
        Tree tree{{}, tree_.sliced};
        const int leaves = network_.size();
        // Nodes of the given tree are negative here. A node is numbered once both its children are.
        std::vector<std::pair<int, bool>> waiting{{0, false}};
        Symbols done;
        while (!waiting.empty()) {
            auto [node, is_ready] = waiting.back();
            waiting.pop_back();
            if (node >= 0 && nodes_[node].source >= 0) node = ~nodes_[node].source;
            if (is_ready) {
                tree.pairs.emplace_back(done[done.size() - 2], done.back());
                done.pop_back();
                done.back() = leaves + static_cast<int>(tree.pairs.size()) - 1;
            } else if (node < 0 && ~node < leaves) {
                done.push_back(~node);
            } else {
                const auto [left, right] =
                    node < 0 ? tree_.pairs[~node - leaves] : std::pair(~nodes_[node].child[0], ~nodes_[node].child[1]);
                waiting.insert(waiting.end(), {{node, true}, {~left, false}, {~right, false}});
            }
        }
        return tree;
    }

private:
    // A subtree becomes one leaf if no step in it makes a tensor larger than its parts, or than `small`.
    bool coarsen(const Shapes& shapes, std::size_t small) {
        const int leaves = network_.size(), root = 2 * leaves - 2;
        std::vector<char> is_whole(root + 1, true);
        for (int node = leaves; node <= root; ++node) {
            const auto [left, right] = tree_.pairs[node - leaves];
            const std::size_t parts = std::max(shapes.indices[left].size(), shapes.indices[right].size());
            is_whole[node] = is_whole[left] && is_whole[right] && shapes.indices[node].size() <= std::max(small, parts);
        }
        std::vector<int> origin{root}, bit_of(network_.summed, -1);
        int bits = 0;
        inner_.clear();
        for (std::size_t i = 0; i < origin.size(); ++i) {
            const int node = origin[i];
            Node& own = nodes_.emplace_back();
            own.rank = static_cast<int>(shapes.indices[node].size()), own.varies = shapes.varies[node];
            for (int v : shapes.indices[node])
                if (bit_of[v] < 0) bit_of[v] = bits++;
            if (is_whole[node]) {
                own.source = node;
                continue;
            }
            inner_.push_back(static_cast<int>(i));
            own.child[0] = static_cast<int>(origin.size()), own.child[1] = own.child[0] + 1;
            origin.insert(origin.end(), {tree_.pairs[node - leaves].first, tree_.pairs[node - leaves].second});
            own.cost =
                cost(std::min(shapes.involved[node], largest_rank), std::min(own.rank, largest_rank), own.varies);
        }
        words_ = (bits + 63) / 64;
        if (words_ > most_words) return false;
        sets_.assign(nodes_.size() * words_, 0);
        for (std::size_t i = 0; i < origin.size(); ++i)
            for (int v : shapes.indices[origin[i]]) set(i)[bit_of[v] / 64] |= std::uint64_t{1} << bit_of[v] % 64;
        return true;
    }

    std::uint64_t* set(std::size_t node) { return sets_.data() + node * words_; }
    double cost(int involved, int rank, bool varies) const {
        return (to_multiply_[involved] + to_write_[rank]) * (varies ? repeats_ : 1);
    }

    void rotate(int top, std::uint64_t random, const double* thresholds) {
        Node& parent = nodes_[top];
        int side = random & 1;
        side ^= nodes_[parent.child[side]].source >= 0;
        const int middle = parent.child[side];
        Node& inner = nodes_[middle];
        if (inner.source >= 0) return;
        const int kept = random >> 1 & 1, a = inner.child[kept], b = inner.child[!kept], c = parent.child[!side];
        const std::uint64_t *in_a = set(a), *in_b = set(b), *in_c = set(c), *above = set(top);
        const int words = words_;
        int below = 0, rank = 0, at_top = 0;
        for (int i = 0; i < words; ++i) {
            const std::uint64_t both = in_a[i] | in_c[i], left = both & (in_b[i] | above[i]);
            below += __builtin_popcountll(both), rank += __builtin_popcountll(left),
                at_top += __builtin_popcountll(left | in_b[i]);
        }
        const bool varies = nodes_[a].varies || nodes_[c].varies;
        const double inner_cost = cost(below, rank, varies), parent_cost = cost(at_top, parent.rank, parent.varies);
        if (inner_cost + parent_cost > (inner.cost + parent.cost) * thresholds[random >> 56]) return;
        std::uint64_t* __restrict out = set(middle);
        for (int i = 0; i < words; ++i) out[i] = (in_a[i] | in_c[i]) & (in_b[i] | above[i]);
        inner.child[!kept] = c, parent.child[!side] = b;
        inner.rank = rank, inner.varies = varies, inner.cost = inner_cost, parent.cost = parent_cost;
    }

    const Network& network_;
    const Tree& tree_;
    const double repeats_;
    std::vector<double> to_multiply_, to_write_;
    std::vector<Node> nodes_;
    std::vector<int> inner_;
    std::vector<std::uint64_t> sets_;
    int words_ = 0;
};

}  // namespace

Tree anneal(const Network& network, Tree tree, const Room& room, const Cooling& cooling, Poll& poll) {
    Random random(cooling.seed);
    // Slicing starts once the tree has its rough shape, and is complete well before the end.
    constexpr int first_slicing = stages / 2, last_slicing = stages - 4;
    std::optional<Annealer> annealer;
    Tree start;
    for (int stage = 0; stage < stages && cooling.sweeps && !poll.stopped(); ++stage) {
        if (!annealer || (stage >= first_slicing && (!start.sliced.empty() || annealer->largest() > room.cap))) {
            start = annealer ? annealer->result() : tree;
            int cap = largest_rank;
            if (stage >= first_slicing || !start.sliced.empty()) {
                unslice(network, start, room, room.cap, poll);
                const int excess = std::max(0, Shapes(network, start, room.outputs).largest() - room.cap);
                const int turns = std::max(1, last_slicing - stage);
                cap = room.cap + (stage < first_slicing ? 0 : excess - (excess + turns - 1) / turns);
                while (static_cast<int>(start.sliced.size()) <= most_sliced && !poll.stopped() &&
                       slice_one(network, start, Shapes(network, start, room.outputs), cap)) {}
            }
            if (poll.stopped()) return tree;
            annealer.emplace(network, start, Shapes(network, start, room.outputs), cap);
            if (annealer->is_idle()) {
                tree = start;
                annealer.reset();
                break;
            }
        }
        const double beta =
            cooling.first_beta * std::pow(cooling.last_beta / cooling.first_beta, stage / (stages - 1.0));
        annealer->sweep((cooling.sweeps + stages - 1) / stages, beta, random, poll);
    }
    if (annealer) tree = annealer->result();
    unslice(network, tree, room, room.cap, poll);
    slice_to_fit(network, tree, room, poll);
    return tree;
}

}  // namespace circuitwidth
