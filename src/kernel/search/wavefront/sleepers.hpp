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

template <class Set>
class Sleepers {
    static constexpr std::size_t per_row = Row::bits;
    static constexpr int most_planes = 24;

public:
    using Credits = std::vector<Row>;  // what one node knows: for each row, the planes of the credits less 1

    Sleepers(int symbols, int planes) : symbols_(symbols), planes_(std::max(planes, few_planes)) {}

    std::size_t size() const { return gains_.size(); }
    std::size_t rows() const { return (size() + per_row - 1) / per_row; }

    void add(Credits& credits, const Set& gain, int credit) {
        const std::size_t row = size() / per_row;
        const int bit = size() % per_row;
        gains_.push_back(gain);
        holding_.resize(std::max(holding_.size(), rows() * symbols_));
        credits.resize(rows() * planes_);
        gain.for_each([&](int v) { holding_[row * symbols_ + v].flip(bit); });
        for (int p = 0; p < planes_; ++p)
            if ((credit - 1) >> p & 1) credits[row * planes_ + p].flip(bit);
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
        Row ignored[most_planes];
        for (std::size_t row = rows(); row--;)  // the latest are the likeliest
            if (charge(&credits[row * planes_], row, payment, ignored)) return true;
        return false;
    }

    // The credits after a payment, unless it uses one up. Gains whose credit falls to 1 are added to `barred`.
    bool pay(const Credits& before, const Payment<Set>& payment, Credits& after, Set& barred) const {
        if (after.size() != rows() * planes_) resize(after);
        for (std::size_t row = rows(); row--;) {
            const Row* const old_planes = &before[row * planes_];
            Row* const new_planes = &after[row * planes_];
            if (charge(old_planes, row, payment, new_planes)) return false;
            Row was_above_one{}, is_above_one{};
            for (int p = 0; p < planes_; ++p) {
                was_above_one.words |= old_planes[p].words;
                is_above_one.words |= new_planes[p].words;
            }
            const auto reached_one = was_above_one.words & ~is_above_one.words;
            for (int half = 0; half < 2; ++half) {
                const Bits<2> bits{{{reached_one[2 * half], reached_one[2 * half + 1]}}};
                bits.for_each([&](int bit) { barred |= gains_[row * per_row + 128 * half + bit]; });
            }
        }
        return true;
    }

private:
    [[gnu::noinline]] void resize(Credits& credits) const { credits.resize(rows() * planes_); }

    // Charges one row of sleepers, and says whether that uses up a credit.
    bool charge(const Row* before, std::size_t row, const Payment<Set>& payment, Row* after) const {
        const Row* const holding = &holding_[row * symbols_];
        if constexpr (std::is_same_v<Set, Bits<1>> || std::is_same_v<Set, Bits<2>>) {
            if (planes_ == few_planes) return charge_planes<few_planes>(before, holding, payment, after);
        }
        return charge_planes<0>(before, holding, payment, after);
    }

    // One target comes free. It is one outside the gain, unless the gain holds them all.
    template <int Planes>
    bool charge_planes(const Row* before, const Row* holding, const Payment<Set>& payment, Row* after) const {
        const int planes = planes_;
        Row counters[Planes ? Planes : most_planes];
        each_plane<Planes>(planes, [&](int p) { counters[p].words = before[p].words; });
        Row overdrawn{};
        const auto subtract = [&](const Row& charged) {
            auto borrow = charged.words;
            each_plane<Planes>(planes, [&](int p) {
                counters[p].words ^= borrow;
                borrow &= counters[p].words;
            });
            overdrawn.words |= borrow;
        };
        // Each target is charged to the gains that hold it, but for those that hold all the targets so far: they are
        // charged a turn late, for the target before.
        Row holds_all{~Row{}.words}, late{};
        payment.targets.for_each([&](int v) {
            subtract({(holding[v].words & ~holds_all.words) | late.words});
            holds_all.words &= holding[v].words;
            late.words = holds_all.words;
        });
        (payment.fresh - payment.targets).for_each([&](int v) { subtract(holding[v]); });
        each_plane<Planes>(planes, [&](int p) { after[p].words = counters[p].words; });
        return overdrawn.any();
    }

    const std::size_t symbols_;
    const int planes_;
    std::vector<Set> gains_;
    std::vector<Row> holding_;  // for each row of sleepers and each symbol, those whose gain holds it
};

}  // namespace circuitwidth
