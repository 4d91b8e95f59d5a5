#include "contraction/network.hpp"

#include <cmath>
#include <map>
#include <set>

#include "common/sorting.hpp"

namespace circuitwidth {

Shapes::Shapes(const Network& network, const Tree& tree, const Outputs& outputs) {
    const int leaves = network.size(), nodes = 2 * leaves - 1;
    if (static_cast<int>(tree.pairs.size()) != leaves - 1) throw std::invalid_argument("the tree is incomplete");
    repeats[once] = 1;
    repeats[per_slice] = std::ldexp(1.0, static_cast<int>(std::min<std::size_t>(tree.sliced.size(), 200)));
    repeats[per_output] = repeats[per_slice] * outputs.count;
    std::vector<char> is_sliced(network.symbols), is_used(nodes);
    for (int v : tree.sliced) is_sliced.at(v) = true;
    indices.resize(nodes);
    involved.resize(nodes);
    open.resize(nodes);
    tier.resize(nodes);
    cost_once.resize(nodes);
    std::vector<std::vector<int>> counts(nodes);  // of the leaves below that hold each index
    for (int leaf = 0; leaf < leaves; ++leaf) {
        for (int v : network.leaves[leaf])
            if (is_sliced[v]) tier[leaf] = per_slice;
            else indices[leaf].push_back(v);
        counts[leaf].assign(indices[leaf].size(), 1);
        place_in_a_tier(leaf, outputs.first_looped(network), outputs.open);
    }
    for (int node = leaves; node < nodes; ++node) {
        const auto [left, right] = tree.pairs[node - leaves];
        for (int child : {left, right})
            if (child < 0 || child >= node || is_used[child]++) throw std::invalid_argument("this is not a tree");
        const Symbols &a = indices[left], &b = indices[right];
        indices[node].reserve(a.size() + b.size());
        counts[node].reserve(a.size() + b.size());
        int summed = 0;
        for (std::size_t i = 0, j = 0; i < a.size() || j < b.size();) {
            const int v = j == b.size() || (i < a.size() && a[i] < b[j]) ? a[i] : b[j];
            int count = 0;
            if (i < a.size() && a[i] == v) count += counts[left][i++];
            if (j < b.size() && b[j] == v) count += counts[right][j++];
            if (count == network.uses[v] && v < network.summed) {
                ++summed;
                continue;
            }
            indices[node].push_back(v);
            counts[node].push_back(count);
        }
        counts[left] = counts[right] = {};
        tier[node] = std::max(tier[left], tier[right]);
        place_in_a_tier(node, outputs.first_looped(network), outputs.open);
        involved[node] = rank(node) + summed;
        const int first = rank_for(tier[node], left), second = rank_for(tier[node], right);
        const double to_read = share_of_reading * cost_to_write(std::max(first, second)) +
                               share_of_packing * cost_to_write(std::min(first, second));
        cost_once[node] = entries_with(involved[node]) + cost_to_write(rank(node)) + to_read + cost_per_step;
    }
}

void Shapes::place_in_a_tier(int node, int first_looped, int most_open) {
    int given = 0;
    while (given < rank(node) && indices[node][rank(node) - 1 - given] >= first_looped) ++given;
    if (given > most_open) tier[node] = per_output;
    if (tier[node] == per_output) indices[node].resize(rank(node) - given);
    else open[node] = given;
}

namespace {

// Best fit, with free neighbours joined.
class Arena {
public:
    std::size_t end = 0;

    std::size_t take(std::size_t size) {
        if (const auto fit = by_size_.lower_bound({size, 0}); fit != by_size_.end()) {
            const auto [length, start] = *fit;
            remove(start);
            if (length > size) insert(start + size, length - size);
            return start;
        }
        std::size_t start = end;
        if (!by_start_.empty() && by_start_.rbegin()->first + by_start_.rbegin()->second == end)
            remove(start = by_start_.rbegin()->first);
        end = start + size;
        return start;
    }

    void give_back(std::size_t start, std::size_t size) {
        if (by_start_.count(start + size)) size += remove(start + size);
        if (auto before = by_start_.lower_bound(start); before != by_start_.begin())
            if (--before; before->first + before->second == start) size += remove(start = before->first);
        insert(start, size);
    }

private:
    void insert(std::size_t start, std::size_t size) {
        by_start_[start] = size;
        by_size_.insert({size, start});
    }
    std::size_t remove(std::size_t start) {
        const std::size_t size = by_start_[start];
        by_start_.erase(start);
        by_size_.erase({size, start});
        return size;
    }

    std::map<std::size_t, std::size_t> by_start_;
    std::set<std::pair<std::size_t, std::size_t>> by_size_;
};

}  // namespace

double Shapes::cost_of_a_pass(Tier which) const {
    double total = 0;
    for (std::size_t node = 0; node < indices.size(); ++node) total += tier[node] == which ? cost_once[node] : 0;
    return total;
}

double Shapes::cost() const {
    double total = 0;
    for (std::size_t node = 0; node < indices.size(); ++node) total += cost_of(node);
    return total;
}

double Shapes::multiply_adds() const {
    double total = 0;
    for (std::size_t node = (indices.size() + 1) / 2; node < indices.size(); ++node)
        total += entries_with(involved[node]) * repeats[tier[node]];
    return total;
}

int Shapes::largest() const {
    std::size_t most = 0;
    for (const Symbols& own : indices) most = std::max(most, own.size());
    return static_cast<int>(most);
}

Placement::Placement(const Network& network, const Tree& tree, const Shapes& shapes) : offset(shapes.indices.size()) {
    if (shapes.largest() > most_indices) throw std::invalid_argument("a tensor is too large");
    const int leaves = network.size(), nodes = 2 * leaves - 1;
    const auto size = [&](int node) { return std::size_t{1} << shapes.indices[node].size(); };
    // The child that needs more room beyond its own result goes first (Sethi and Ullman).
    std::vector<std::size_t> need(nodes);
    auto children = tree.pairs;
    for (int node = 0; node < nodes; ++node) {
        need[node] = size(node);
        if (node < leaves) continue;
        auto& [first, second] = children[node - leaves];
        if (need[first] - size(first) < need[second] - size(second)) std::swap(first, second);
        need[node] = std::max({need[first], size(first) + need[second], size(first) + size(second) + size(node)});
    }
    for (std::vector<int> waiting{nodes - 1}; !waiting.empty();) {
        const int node = order.emplace_back(waiting.back());
        waiting.pop_back();
        if (node >= leaves)
            waiting.insert(waiting.end(), {children[node - leaves].first, children[node - leaves].second});
    }
    std::reverse(order.begin(), order.end());
    sort_by(order, [&](int node) { return shapes.tier[node]; });
    for (Tier tier : shapes.tier)
        for (int later = tier + 1; later <= tiers; ++later) ++tier_starts[later];

    // Small tensors lie apart, so that they do not cut the large ones' room into pieces, and only reuse equal places.
    constexpr std::size_t large = 10;
    Arena arena;
    std::vector<std::size_t> spare[large];
    for (int node : order) {
        if (const std::size_t rank = shapes.indices[node].size(); rank >= large) {
            offset[node] = arena.take(size(node));
        } else if (spare[rank].empty()) {
            offset[node] = std::exchange(elements, elements + size(node));
        } else {
            offset[node] = spare[rank].back();
            spare[rank].pop_back();
        }
        if (node < leaves) continue;
        for (int child : {children[node - leaves].first, children[node - leaves].second}) {
            if (shapes.tier[child] != shapes.tier[node]) continue;
            if (const std::size_t rank = shapes.indices[child].size(); rank >= large)
                arena.give_back(offset[child], size(child));
            else spare[rank].push_back(offset[child]);
        }
    }
    for (int node : order)
        if (shapes.indices[node].size() < large) offset[node] += arena.end;
    elements += arena.end;
}

}  // namespace circuitwidth
