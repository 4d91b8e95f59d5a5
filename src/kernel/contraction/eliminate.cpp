// First trees: take one symbol at a time, and join all the tensors that hold it.
#include <cmath>
#include <queue>

#include "common/sorting.hpp"
#include "contraction/contraction.hpp"

namespace circuitwidth {
namespace {

// A symbol in more tensors than this is not worth scoring again after each of them changes.
constexpr int hub = 48;
// Past this, no slicing could help, and the lists of indices would only grow.
constexpr std::size_t hopeless_indices = 128;

class Eliminator {
    struct Index {
        int symbol, count;
    };

public:
    explicit Eliminator(const Network& network)
        : network_(network), holders_(network.summed), live_(network.summed), tally_(network.summed) {
        for (const Symbols& leaf : network.leaves) {
            tensors_.emplace_back();
            for (int v : leaf)
                if (v < network.summed) tensors_.back().push_back({v, 1});
            enter();
        }
    }

    // How many indices joining the tensors of v would leave.
    int result_size(int v) {
        if (live_[v] > hub) return live_[v];
        Symbols& own = holders(v);
        int size = 0;
        for (int tensor : own)
            for (const Index& index : tensors_[tensor]) tally_[index.symbol] += index.count;
        for (int tensor : own)
            for (const Index& index : tensors_[tensor])
                if (const int count = std::exchange(tally_[index.symbol], 0))
                    size += count < network_.uses[index.symbol];
        return size;
    }

    bool is_open(int v) const { return live_[v] > 1; }
    bool is_hopeless() const { return tensors_.back().size() > hopeless_indices; }
    template <class Visit>
    void for_each_of_the_last(Visit visit) {
        for (const Index& index : tensors_.back()) visit(index.symbol);
    }

    void eliminate(int v) {
        Symbols own = holders(v);
        sort_by(own, [&](int tensor) { return tensors_[tensor].size(); });
        int joined = own[0];
        for (std::size_t i = 1; i < own.size() && !is_hopeless(); ++i) joined = join(joined, own[i]);
    }

    Tree finish() {
        Symbols rest;
        for (std::size_t tensor = 0; tensor < tensors_.size(); ++tensor)
            if (!is_gone_[tensor]) rest.push_back(static_cast<int>(tensor));
        for (std::size_t i = 0; i + 1 < rest.size(); i += 2) rest.push_back(join(rest[i], rest[i + 1]));
        return tree_;
    }

private:
    Symbols& holders(int v) {
        Symbols& own = holders_[v];
        own.erase(std::remove_if(own.begin(), own.end(), [&](int tensor) { return is_gone_[tensor]; }), own.end());
        return own;
    }

    int enter() {
        const int tensor = static_cast<int>(is_gone_.size());
        is_gone_.push_back(false);
        for (const Index& index : tensors_[tensor]) holders_[index.symbol].push_back(tensor), ++live_[index.symbol];
        return tensor;
    }

    int join(int a, int b) {
        std::vector<Index> result;
        for (int tensor : {a, b})
            for (const Index& index : tensors_[tensor]) tally_[index.symbol] += index.count, --live_[index.symbol];
        for (int tensor : {a, b}) {
            for (const Index& index : std::exchange(tensors_[tensor], {})) {
                const int count = std::exchange(tally_[index.symbol], 0);
                if (count && count < network_.uses[index.symbol]) result.push_back({index.symbol, count});
            }
            is_gone_[tensor] = true;
        }
        tree_.pairs.emplace_back(a, b);
        tensors_.push_back(std::move(result));
        return enter();
    }

    const Network& network_;
    std::vector<std::vector<Index>> tensors_;
    std::vector<char> is_gone_;
    std::vector<Symbols> holders_;
    std::vector<int> live_, tally_;
    Tree tree_;
};

}  // namespace

std::optional<Tree> tree_in_order(const Network& network, const Symbols& order) {
    Eliminator eliminator(network);
    for (int v : order) {
        if (v < 0 || v >= network.summed) throw std::out_of_range("no such symbol");
        if (eliminator.is_open(v)) eliminator.eliminate(v);
        if (eliminator.is_hopeless()) return std::nullopt;
    }
    return eliminator.finish();
}

std::optional<Tree> greedy_tree(const Network& network, std::uint64_t seed) {
    Eliminator eliminator(network);
    Random random(seed);
    using Entry = std::pair<std::uint64_t, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    std::vector<std::uint64_t> score(network.summed);
    const auto rescore = [&](int v) {
        if (!eliminator.is_open(v)) return;
        score[v] = static_cast<std::uint64_t>(eliminator.result_size(v)) << 32 | random.next() >> 32;
        queue.emplace(score[v], v);
    };
    for (int v = 0; v < network.summed; ++v) rescore(v);
    while (!queue.empty()) {
        const auto [own, v] = queue.top();
        queue.pop();
        if (own != score[v] || !eliminator.is_open(v)) continue;
        eliminator.eliminate(v);
        if (eliminator.is_hopeless()) return std::nullopt;
        eliminator.for_each_of_the_last(rescore);
    }
    return eliminator.finish();
}

}  // namespace circuitwidth
