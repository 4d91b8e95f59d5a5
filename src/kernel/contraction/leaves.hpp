// The entries of a network's leaves.
#pragma once

#include "contraction/network.hpp"
#include "contraction/numbers.hpp"

namespace circuitwidth {

// A leaf is its phase where all its symbols are 1, and 1 elsewhere. But if it has a product, it is 1 where that
// symbol is the product of its others, and 0 elsewhere. Or else all leaves are given by `tables`.
struct Leaves {
    std::vector<std::complex<double>> phases;
    std::vector<double> errors;
    Symbols products;
    std::vector<std::complex<double>> tables;  // the entries of one leaf after another; its least symbol is bit 0
};

class LeafEntries {
public:
    struct Entry {
        std::complex<double> value;
        bool is_rounded;
    };

    LeafEntries(const Network& network, Leaves leaves) : network_(network), leaves_(std::move(leaves)) {
        const std::size_t count = network.leaves.size();
        bool are_given =
            leaves_.phases.size() == count && leaves_.errors.size() == count && leaves_.products.size() == count;
        if (!leaves_.tables.empty()) {
            table_starts_.assign(1, 0);
            for (const Symbols& leaf : network.leaves)
                table_starts_.push_back(table_starts_.back() + (std::size_t{1} << leaf.size()));
            are_given = table_starts_.back() == leaves_.tables.size();
        }
        if (!are_given) throw std::invalid_argument("each leaf needs its value");
    }

    // Of its rounded entries.
    double error(int leaf) const {
        if (!leaves_.tables.empty()) return rounding;
        const std::complex<double> phase = leaves_.phases[leaf];
        const bool is_a_unit = phase.real() * phase.imag() == 0 && std::abs(phase.real() + phase.imag()) == 1;
        return is_a_unit && !leaves_.errors[leaf] ? 0 : std::max(rounding, leaves_.errors[leaf]);
    }

    // The bits of `place` are the values of `indices`, and the leaf's other symbols have theirs in `values`.
    [[gnu::noinline]] Entry at(int leaf, const Symbols& indices, std::size_t place, const Symbols& values) const {
        const Symbols& symbols = network_.leaves[leaf];
        std::size_t bits = 0, index = 0;
        for (std::size_t bit = 0; bit < symbols.size(); ++bit) {
            const bool is_index = index < indices.size() && indices[index] == symbols[bit];
            bits |= (is_index ? place >> index & 1 : values[symbols[bit]]) << bit;
            index += is_index;
        }
        if (!leaves_.tables.empty()) return {leaves_.tables[table_starts_[leaf] + bits], false};
        bool all = true, claimed = false;
        for (std::size_t bit = 0; bit < symbols.size(); ++bit)
            if (symbols[bit] == leaves_.products[leaf]) claimed = bits >> bit & 1;
            else all = all && bits >> bit & 1;
        if (leaves_.products[leaf] >= 0) return {all == claimed, false};
        return {all ? leaves_.phases[leaf] : 1, all};
    }

private:
    const Network& network_;
    const Leaves leaves_;
    std::vector<std::size_t> table_starts_;
};

}  // namespace circuitwidth
