// A tree while it is built: the tensors that are not yet joined, and which of them hold each symbol.
#pragma once

#include "contraction/network.hpp"

namespace circuitwidth {

// A symbol in more tensors than this is not worth a look at each of them.
constexpr int hub_holders = 48;

class Forest {
public:
    struct Index {
        int symbol;
        int count;  // of the leaves below that hold it
    };

    const Network& network;

    explicit Forest(const Network& whole)
        : network(whole), holders_(whole.summed), live_(whole.summed), tally_(whole.summed) {
        for (const Symbols& leaf : network.leaves) {
            tensors_.emplace_back();
            for (int v : leaf)
                if (v < network.summed) tensors_.back().push_back({v, 1});
            enter();
        }
    }

    int size() const { return static_cast<int>(tensors_.size()); }
    const std::vector<Index>& indices(int tensor) const { return tensors_[tensor]; }
    int rank(int tensor) const { return static_cast<int>(tensors_[tensor].size()); }
    bool is_gone(int tensor) const { return is_gone_[tensor]; }
    int holder_count(int v) const { return live_[v]; }

    const Symbols& holders(int v) {
        Symbols& list = holders_[v];
        list.erase(std::remove_if(list.begin(), list.end(), [&](int tensor) { return is_gone(tensor); }), list.end());
        return list;
    }

    int rank_of_join(int a, int b) const {
        int size = rank(a) + rank(b);
        for (const Index& x : tensors_[a])
            for (const Index& y : tensors_[b])
                if (x.symbol == y.symbol) size -= 1 + (x.count + y.count == network.uses[x.symbol]);
        return size;
    }

    int rank_of_join(const Symbols& tensors) {
        int size = 0;
        for (int tensor : tensors)
            for (const Index& index : tensors_[tensor]) tally_[index.symbol] += index.count;
        for (int tensor : tensors)
            for (const Index& index : tensors_[tensor])
                if (const int count = std::exchange(tally_[index.symbol], 0))
                    size += count < network.uses[index.symbol];
        return size;
    }

    int join(int a, int b) {
        std::vector<Index> result;
        for (int tensor : {a, b})
            for (const Index& index : tensors_[tensor]) {
                tally_[index.symbol] += index.count;
                --live_[index.symbol];
            }
        for (int tensor : {a, b}) {
            for (const Index& index : std::exchange(tensors_[tensor], {})) {
                const int count = std::exchange(tally_[index.symbol], 0);
                if (count && count < network.uses[index.symbol]) result.push_back({index.symbol, count});
            }
            is_gone_[tensor] = true;
        }
        tree_.pairs.emplace_back(a, b);
        tensors_.push_back(std::move(result));
        return enter();
    }

    void mark_as_merged() { tree_.merged = static_cast<int>(tree_.pairs.size()); }

    Tree finish() {
        Symbols rest;
        for (int tensor = 0; tensor < size(); ++tensor)
            if (!is_gone(tensor)) rest.push_back(tensor);
        for (std::size_t i = 0; i + 1 < rest.size(); i += 2) rest.push_back(join(rest[i], rest[i + 1]));
        return tree_;
    }

private:
    int enter() {
        const int tensor = static_cast<int>(is_gone_.size());
        is_gone_.push_back(false);
        for (const Index& index : tensors_[tensor]) {
            holders_[index.symbol].push_back(tensor);
            ++live_[index.symbol];
        }
        return tensor;
    }

    std::vector<std::vector<Index>> tensors_;
    std::vector<char> is_gone_;
    std::vector<Symbols> holders_;
    std::vector<int> live_, tally_;
    Tree tree_;
};

// Joins the terms into tensors the size of gates.
void merge_gates(Forest& forest);

}  // namespace circuitwidth
