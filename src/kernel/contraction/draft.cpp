#include "contraction/draft.hpp"

#include "common/dispatch.hpp"

namespace circuitwidth {
namespace {

constexpr std::size_t most_bits = 4096;  // a larger network is annealed only above its small tensors
constexpr int most_doublings = 20;       // of a penalty

}  // namespace

Draft::Draft(const Network& network, const Tree& tree, const Outputs& outputs)
    : network_(network), tree_(tree), outputs_(outputs) {
    const Shapes shapes(network, Tree{tree.pairs, {}}, outputs);
    for (int small = 0; !take_nodes(shapes, small);) small += 1 + small / 16;
    unsliced_.assign(words_, ~std::uint64_t{0});
    for (int bit = 0; bit < static_cast<int>(symbol_of_.size()); ++bit)
        for (int v : tree.sliced)
            if (v == symbol_of_[bit]) flip(bit);
    to_multiply_.resize(symbol_of_.size() + outputs.open + 1);
    to_write_ = to_move_ = to_multiply_;
    for (int rank = 0; rank < static_cast<int>(to_multiply_.size()); ++rank) {
        to_multiply_[rank] = entries_with(rank) + cost_per_step;
        to_move_[rank] = cost_to_write(rank);
    }
}

// A subtree becomes one leaf if it was merged, or no step in it makes a tensor larger than its parts or than `small`.
// False if that leaves too many bits.
bool Draft::take_nodes(const Shapes& shapes, int small) {
    const int leaves = network_.size(), root = 2 * leaves - 2;
    std::vector<char> is_whole(root + 1, true);
    for (int node = leaves + tree_.merged; node <= root; ++node) {
        const auto [left, right] = tree_.pairs[node - leaves];
        const bool is_small = shapes.rank(node) <= std::max(small, std::max(shapes.rank(left), shapes.rank(right)));
        const bool has_given = shapes.open[node] || shapes.tier[node] == per_output;
        is_whole[node] = is_whole[left] && is_whole[right] && is_small && (small || !has_given);
    }
    std::vector<int> bit_of(network_.symbols, none);
    source_.assign(1, root);
    inner_.clear();
    symbol_of_.clear();
    for (std::size_t i = 0; i < source_.size(); ++i) {
        const int source = source_[i];
        if (!is_whole[source]) {
            inner_.push_back(static_cast<int>(i));
            source_.push_back(tree_.pairs[source - leaves].first);
            source_.push_back(tree_.pairs[source - leaves].second);
            continue;
        }
        for (int v : shapes.indices[source]) {
            const bool is_index = v < network_.summed ? network_.uses[v] > 1 : v < outputs_.first_looped(network_);
            if (!is_index || bit_of[v] != none) continue;
            bit_of[v] = static_cast<int>(symbol_of_.size());
            symbol_of_.push_back(v);
        }
    }
    if (symbol_of_.size() > most_bits) return false;
    words_ = static_cast<int>(symbol_of_.size() + 63) / 64;
    nodes_ = std::vector<Node>(source_.size());
    sets_.assign(nodes_.size() * words_, 0);
    int next_child = 1;
    for (std::size_t i = 0; i < source_.size(); ++i) {
        const int source = source_[i];
        for (int side = 0; side < 2 && !is_whole[source]; ++side) {
            const int child = nodes_[i].child[side] = next_child++;
            nodes_[child].parent = static_cast<int>(i);
            nodes_[child].sibling = side ? child - 1 : child + 1;
        }
        nodes_[i].size.given = shapes.tier[source] == per_output ? outputs_.open + 1 : shapes.open[source];
        for (int v : shapes.indices[source])
            if (bit_of[v] != none) set(i)[bit_of[v] / 64] |= std::uint64_t{1} << bit_of[v] % 64;
    }
    return true;
}

void Draft::set_penalty(int cap, double penalty) {
    for (int rank = 0; rank < static_cast<int>(to_write_.size()); ++rank) {
        const double extra = rank > cap ? penalty * (1 << std::min(rank - cap - 1, most_doublings)) : 0;
        to_write_[rank] = to_move_[rank] * (1 + extra);
    }
}

void Draft::flip(int bit) {
    unsliced_[bit / 64] ^= std::uint64_t{1} << bit % 64;
    const auto place = std::find(sliced_.begin(), sliced_.end(), bit);
    if (place == sliced_.end()) sliced_.push_back(bit);
    else sliced_.erase(place);
    repeats_[true] = entries_with(static_cast<int>(sliced_.size()));
}

template <bool HasGiven>
[[gnu::always_inline]] inline double Draft::cost_of(Size result, int summed, Size left, Size right) const {
    const bool is_open = HasGiven && result.given <= outputs_.open;
    const int rank = result.rank + is_open * result.given;
    const int first = left.rank + is_open * left.given, second = right.rank + is_open * right.given;
    const double to_read =
        share_of_reading * to_move_[std::max(first, second)] + share_of_packing * to_move_[std::min(first, second)];
    const double cost = to_multiply_[rank + summed] + to_write_[rank] + to_read;
    return HasGiven && !is_open ? cost * repeats_[true] * outputs_.count : cost * repeats_[result.varies];
}

double Draft::measure() {
    std::vector<int> order(nodes_.size());  // each node before its children
    for (std::size_t i = 0, end = 1; i < end; ++i)
        if (const Node& node = nodes_[order[i]]; !node.is_leaf())
            for (int child : node.child) order[end++] = child;
    double total = 0;
    largest_ = 0;
    vectorised([&] {
        for (std::size_t i = order.size(); i-- > 0;) {
            measure(order[i]);
            total += nodes_[order[i]].cost;
        }
    });
    return total + cost_per_value * outputs_.values() * repeats_[true] + cost_of_fresh_memory * entries_with(largest_);
}

inline void Draft::measure(int number) {
    Node& node = nodes_[number];
    const std::uint64_t *indices = set(number), *below = set(node.is_leaf() ? number : node.child[0]);
    int rank = 0, summed = 0;
    std::uint64_t sliced = 0;
    for (int word = 0; word < words_; ++word) {
        rank += __builtin_popcountll(indices[word] & unsliced_[word]);
        summed += __builtin_popcountll(below[word] & ~indices[word] & unsliced_[word]);
        sliced |= indices[word] & ~unsliced_[word];
    }
    node.summed = summed;
    node.size = {rank, node.size.given, sliced != 0};
    if (!node.is_leaf()) {
        const Size left = nodes_[node.child[0]].size, right = nodes_[node.child[1]].size;
        node.size = {rank, std::min(left.given + right.given, outputs_.open + 1), left.varies | right.varies};
        node.cost = cost_of<true>(node.size, summed, left, right);
    }
    largest_ = std::max(largest_, rank + (node.size.given <= outputs_.open ? node.size.given : 0));
}

// From ((A, B), C) to ((A, C), B), which changes the cost of these two steps only.
template <bool HasGiven>
inline void Draft::rotate(int middle, std::uint64_t random, const double* thresholds) {
    Node* const nodes = nodes_.data();
    Node& lower = nodes[middle];
    const int top = lower.parent, kept = random & 1, a = lower.child[kept], b = lower.child[!kept], c = lower.sibling;
    Node& upper = nodes[top];
    const std::uint64_t *in_a = set(a), *in_b = set(b), *in_c = set(c), *above = set(top), *unsliced = unsliced_.data();
    const std::size_t words = words_;
    int shared = 0, summed = 0;
    for (std::size_t i = 0; i < words; ++i) {
        const std::uint64_t both = in_a[i] & in_c[i] & unsliced[i];
        shared += __builtin_popcountll(both);
        summed += __builtin_popcountll(both & ~(in_b[i] | above[i]));
    }
    const Size left = nodes[a].size, right = nodes[c].size;
    const int given = HasGiven ? std::min(left.given + right.given, outputs_.open + 1) : 0;
    const Size size{left.rank + right.rank - shared - summed, given, left.varies | right.varies};
    const int summed_above = upper.summed + lower.summed - summed;
    const double lower_cost = cost_of<HasGiven>(size, summed, left, right);
    const double upper_cost = cost_of<HasGiven>(upper.size, summed_above, size, nodes[b].size);
    if (lower_cost + upper_cost > (lower.cost + upper.cost) * thresholds[random >> 56]) return;
    std::uint64_t* __restrict joined = set(middle);
    for (std::size_t i = 0; i < words; ++i) joined[i] = (in_a[i] | in_c[i]) & (in_b[i] | above[i]);
    lower.child[!kept] = c;
    lower.size = size;
    lower.summed = summed;
    lower.cost = lower_cost;
    lower.sibling = b;
    nodes[a].sibling = c;
    nodes[b].parent = top;
    nodes[b].sibling = middle;
    nodes[c].parent = middle;
    nodes[c].sibling = a;
    upper.child[0] = middle;
    upper.child[1] = b;
    upper.summed = summed_above;
    upper.cost = upper_cost;
}

void Draft::sweep(int times, double beta, Random& random) {
    if (inner_.empty()) return;
    const Span below_the_root{inner_.data() + 1, inner_.data() + inner_.size()};
    double thresholds[256];
    for (int i = 0; i < 256; ++i) thresholds[i] = std::pow((i + 0.5) / 256, -1 / beta);
    vectorised([&] {
        Random in_a_register = random;
        for (; times > 0; --times)
            if (nodes_[0].size.given)
                for (int node : below_the_root) rotate<true>(node, in_a_register.next(), thresholds);
            else
                for (int node : below_the_root) rotate<false>(node, in_a_register.next(), thresholds);
        random = in_a_register;
    });
}

// Slicing a symbol doubles the cost of the steps that lack it, and spares the others.
int Draft::best_to_slice(int barred, Random& random) const {
    constexpr double least_share = 1e-3;  // of the cost, for a step to count
    constexpr int noise = 20;             // scores vary by one part in so many, since many are equal
    double total = 0;
    for (int node : inner_) total += nodes_[node].cost;
    std::vector<double> spared(symbol_of_.size());
    for (int number : inner_) {
        const Node& node = nodes_[number];
        if (node.cost < least_share * total) continue;
        const auto [left, right] = node.child;
        const Size smaller{std::max(0, node.size.rank - 1), node.size.given, node.size.varies};
        const double halved = node.cost / 2;
        const double shrunk = node.cost - cost_of<true>(smaller, node.summed, nodes_[left].size, nodes_[right].size);
        for (int word = 0; word < words_; ++word)
            for (std::uint64_t bits = (set(left)[word] | set(right)[word]) & unsliced_[word]; bits; bits &= bits - 1) {
                const int bit = __builtin_ctzll(bits);
                spared[64 * word + bit] += set(number)[word] >> bit & 1 ? std::max(shrunk, halved) : halved;
            }
    }
    int best = none;
    double best_score = 0;
    for (int bit = 0; bit < static_cast<int>(spared.size()); ++bit) {
        if (spared[bit] == 0 || bit == barred || symbol_of_[bit] >= network_.summed) continue;
        const double score = spared[bit] * (noise + random.below(1024) / 1024.0);
        if (score <= best_score) continue;
        best = bit;
        best_score = score;
    }
    return best;
}

Tree Draft::tree() const {
    const int leaves = network_.size(), first_free = leaves + tree_.merged;
    Tree tree{tree_.pairs, {}, tree_.merged};
    tree.pairs.resize(tree_.merged);
    for (int bit : sliced_) tree.sliced.push_back(symbol_of_[bit]);
    // Nodes of the given tree are negative here. A node is numbered once both its children are.
    constexpr int join = std::numeric_limits<int>::max();
    std::vector<int> waiting(1, 0), done;
    while (!waiting.empty()) {
        int node = waiting.back();
        waiting.pop_back();
        if (node == join) {
            tree.pairs.emplace_back(done[done.size() - 2], done.back());
            done.pop_back();
            done.back() = leaves + static_cast<int>(tree.pairs.size()) - 1;
            continue;
        }
        if (node >= 0 && nodes_[node].is_leaf()) node = ~source_[node];
        if (node < 0 && ~node < first_free) {
            done.push_back(~node);
            continue;
        }
        const int left = node < 0 ? ~tree_.pairs[~node - leaves].first : nodes_[node].child[0];
        const int right = node < 0 ? ~tree_.pairs[~node - leaves].second : nodes_[node].child[1];
        for (int next : {join, left, right}) waiting.push_back(next);
    }
    return tree;
}

}  // namespace circuitwidth
