// The moves that the wavefront has tried and passed over, along its present path.
//
// Each has its gain, the symbols that it would have started, and a credit. When later moves have paid for that many
// heads inside its gain, making it first would have been no dearer. The credits lie across the bits of a few rows, so
// one subtraction charges a move to hundreds of sleepers. Those with credit 1 are kept by the search, as one barred
// set.
#pragma once

#include "common/row.hpp"
#include "search/board.hpp"

namespace circuitwidth {

template <class Set, int Planes>
class Sleepers {
    static constexpr std::size_t per_row = Row::bits;
    using Counters = std::array<Row, Planes>;  // each credit, less 1

public:
    using Credits = std::vector<Counters>;  // what one node knows of them

    explicit Sleepers(int symbols) : symbols_(symbols) {}

    std::size_t size() const { return gains_.size(); }
    std::size_t rows() const { return (size() + per_row - 1) / per_row; }

    void add(Credits& credits, const Set& gain, int credit) {
        const std::size_t row = size() / per_row;
        const int bit = size() % per_row;
        gains_.push_back(gain);
        holding_.resize(std::max(holding_.size(), rows() * symbols_));
        credits.resize(rows());
        gain.for_each([&](int v) { holding_[row * symbols_ + v].flip(bit); });
        for (int p = 0; p < Planes; ++p)
            if ((credit - 1) >> p & 1) credits[row][p].flip(bit);
    }

    void keep_first(std::size_t count) {
        for (; size() > count; gains_.pop_back()) {
            Row* const holding = &holding_[(size() - 1) / per_row * symbols_];
            const int bit = (size() - 1) % per_row;
            gains_.back().for_each([&](int v) { holding[v].flip(bit); });
        }
    }

    // Whether the payment would use up a credit above 1.
    bool exhausts(const Credits& credits, const Payment<Set>& payment) const {
        Counters ignored;
        for (std::size_t row = rows(); row--;)  // the latest are the likeliest
            if (charge(credits[row], row, payment, ignored)) return true;
        return false;
    }

    // The credits after a payment, unless it uses one up. Gains whose credit falls to 1 are added to `barred`.
    bool pay(const Credits& before, const Payment<Set>& payment, Credits& after, Set& barred) const {
        after.resize(rows());
        for (std::size_t row = rows(); row--;) {
            if (charge(before[row], row, payment, after[row])) return false;
            Row reached_one{};
            for (const Row& plane : before[row]) reached_one.words |= plane.words;
            for (const Row& plane : after[row]) reached_one.words &= ~plane.words;
            for (int half = 0; half < 2; ++half)
                Bits<2>{{reached_one.words[2 * half], reached_one.words[2 * half + 1]}}.for_each(
                    [&](int bit) { barred |= gains_[row * per_row + 128 * half + bit]; });
        }
        return true;
    }

private:
    // One target comes free. It is one outside the gain, unless the gain holds them all.
    bool charge(const Counters& before, std::size_t row, const Payment<Set>& payment, Counters& after) const {
        const Row* const holding = &holding_[row * symbols_];
        Counters counters;
        for (int p = 0; p < Planes; ++p) counters[p].words = before[p].words;
        // Each target is charged to the gains that hold it, but for those that hold all the targets so far: they are
        // charged a turn late, for the target before.
        Row overdrawn{}, holds_all{~Row{}.words}, late{};
        const auto subtract = [&](const Row& charged) {
            auto borrow = charged.words;
            for (Row& plane : counters) plane.words ^= borrow, borrow &= plane.words;
            overdrawn.words |= borrow;
        };
        payment.targets.for_each([&](int v) {
            subtract({(holding[v].words & ~holds_all.words) | late.words});
            late.words = holds_all.words &= holding[v].words;
        });
        (payment.fresh - payment.targets).for_each([&](int v) { subtract(holding[v]); });
        for (int p = 0; p < Planes; ++p) after[p].words = counters[p].words;
        return overdrawn.any();
    }

    const std::size_t symbols_;
    std::vector<Set> gains_;
    std::vector<Row> holding_;  // for each row of sleepers and each symbol, those whose gain holds it
};

}  // namespace circuitwidth
