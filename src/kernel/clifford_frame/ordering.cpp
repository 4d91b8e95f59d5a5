// Anneals the order of the rotations for the least work, or for the least peak.
//
// A move takes some rotations to the start or the end of a window, with those there that they cannot pass. It picks a
// few in a row, or all that one measurement waits for, or all that disturb one stabilizer.
#include <cmath>

#include "clifford_frame/cut_ranks.hpp"
#include "statevector/draws.hpp"

namespace circuitwidth::clifford_frame {
namespace {

class Annealer {
    static constexpr int stride = 8;  // the cut is kept before each so many rotations

public:
    Annealer(const RotationGraph& graph, const Symbols& order, const OrderGoal& goal, Word seed)
        : graph_(graph),
          size_(order.size()),
          tosses_(goal.tosses),
          shots_(goal.shots),
          costs_(goal.costs),
          random_(seed),
          cut_(size_),
          kept_{order, Symbols(size_), Doubles(size_), std::vector<Cut>(size_ / stride + 1, cut_)},
          trial_(kept_),
          place_(size_),
          chosen_(BitRow::none(size_)) {
        walk(0, size_, HUGE_VAL);
        accept(0, size_);
    }

    Ordered run(double effort, double heat, Poll& poll) {
        constexpr unsigned moves_between_polls = 64;
        Ordered best{kept_.order, peak(), work_};
        if (!effort || size_ < 2) return best;
        const BitRows early = sets_for(graph_.of_measured), late = sets_for(graph_.of_initial);
        for (unsigned moves = 1; effort_ < effort && (moves % moves_between_polls || !poll.stopped()); ++moves) {
            const bool goes_early = random_.next() & 1;
            const double left = 1 - effort_ / effort;
            choose(goes_early ? early : late);
            if (!try_move(goes_early, -std::log(uniform()) * heat * left * left * work_)) continue;
            const int excess = costs_.empty() ? 0 : peak() - best.peak;
            if (excess ? excess < 0 : work_ < best.work) best = {kept_.order, peak(), work_};
        }
        return best;
    }

private:
    struct Walk {
        Symbols order, widths;
        Doubles work;
        std::vector<Cut> cuts;
    };

    double uniform() { return statevector::uniform(random_); }

    int peak() const {
        int most = 0;
        for (int width : kept_.widths) most = width > most ? width : most;
        return most;
    }

    // The given sets, and the sums of them that end soonest.
    static BitRows sets_for(BitRows sets) {
        Echelon echelon(64 * sets.at(0).size());
        for (const BitRow& set : sets) echelon.add(set);
        BitRows all;
        for (BitRows* own : {&sets, &echelon.rows})
            for (BitRow& set : *own)
                if (set.any()) all.push_back(std::move(set));
        return all;
    }

    void choose(const BitRows& sets) {
        constexpr double share_of_sets = 0.4, longest_run = 24;
        if (!sets.empty() && uniform() < share_of_sets) {
            chosen_ = sets[random_.below(sets.size())];
            return;
        }
        chosen_ = BitRow::none(size_);
        const double shortness = uniform();
        const int first = random_.below(size_), length = std::pow(longest_run, shortness * shortness);
        for (int i = first; i < size_ && i < first + length; ++i) chosen_.add(kept_.order[i]);
    }

    bool try_move(bool goes_early, double slack) {
        constexpr int effort_per_move = 150;
        int low = size_, high = 0;
        chosen_.for_each([&](int rotation) {
            if (place_[rotation] < low) low = place_[rotation];
            if (place_[rotation] >= high) high = place_[rotation] + 1;
        });
        const int length = 2 + std::pow(size_, std::sqrt(uniform()));
        if (goes_early) low = high > length ? high - length : 0;
        else high = low + length < size_ ? low + length : size_;
        effort_ += effort_per_move + 4 * (high - low);

        // From the far end, the others stay behind in their order, and those that move close up.
        const int step = goes_early ? -1 : 1;
        int next = goes_early ? high - 1 : low;
        moved_.clear();
        for (int i = next; low <= i && i < high; i += step) {
            const int rotation = kept_.order[i];
            if (chosen_.has(rotation)) {
                moved_.push_back(rotation);
                chosen_ |= graph_.anticommuting[rotation];
            } else {
                trial_.order[std::exchange(next, next + step)] = rotation;
            }
        }
        effort_ += moved_.size() * (4 + chosen_.size());
        for (int rotation : moved_) trial_.order[std::exchange(next, next + step)] = rotation;

        while (low < high && trial_.order[low] == kept_.order[low]) ++low;
        while (low < high && trial_.order[high - 1] == kept_.order[high - 1]) --high;
        if (low == high) return false;
        low -= low % stride;
        double most = slack;
        for (int i = low; i < high; ++i) most += kept_.work[i];
        if (walk(low, high, most)) {
            accept(low, high);
            return true;
        }
        for (int i = low; i < high; ++i) trial_.order[i] = kept_.order[i];
        return false;
    }

    // Whether the work of this part of the trial is at most so much. The cuts outside it are as they were.
    [[gnu::noinline]] bool walk(int low, int high, double most) {
        constexpr int work_of_a_step = 64, cached_qubits = 17, most_bits = 62;
        cut_ = kept_.cuts[low / stride];
        for (int i = low; i < high && most >= 0; ++i) {
            if (i % stride == 0) trial_.cuts[i / stride] = cut_;
            // The tosses come early, and only before rotations that activate no qubit.
            const int not_activating = i + 1 - cut_.measurements() - cut_.rank();
            const int splits = cut_.measurements() + (not_activating < tosses_ ? not_activating : tosses_);
            const int width = trial_.widths[i] = cut_.pass(graph_, trial_.order[i]);
            const double outcomes = splits < most_bits ? Word{1} << splits : shots_;
            const int bits = width + (width > cached_qubits);  // beyond the cache, a pass is about half as fast
            const double amplitudes = bits < most_bits ? Word{1} << bits : 0x1p62 * (bits - most_bits + 1);
            const int passes = 1 + width - cut_.rank();
            const double work = (outcomes < shots_ ? outcomes : shots_) * passes * (amplitudes + work_of_a_step);
            most -= trial_.work[i] = costs_.empty() ? work : costs_[width];
            effort_ += 20 + width * (1 + chosen_.size());
        }
        return most >= 0;
    }

    [[gnu::noinline]] void accept(int low, int high) {
        for (int i = low; i < high; ++i) {
            place_[kept_.order[i] = trial_.order[i]] = i;
            kept_.widths[i] = trial_.widths[i];
            kept_.work[i] = trial_.work[i];
            if (i % stride == 0) std::swap(kept_.cuts[i / stride], trial_.cuts[i / stride]);
        }
        work_ = 0;
        for (double own : kept_.work) work_ += own;
        effort_ += size_;
    }

    const RotationGraph& graph_;
    const int size_, tosses_;
    const double shots_;
    const Doubles& costs_;
    Random random_;
    Cut cut_;
    Walk kept_, trial_;
    Symbols place_, moved_;
    BitRow chosen_;
    double work_ = 0, effort_ = 0;
};

class GraphOrders : public Orders {
public:
    GraphOrders(const PauliCircuit& circuit, Poll& poll) : graph_(circuit, poll) {}

    std::string cones(int bytes) const override {
        const int wires = graph_.of_initial.size();
        std::string rows(static_cast<std::size_t>(wires) * bytes, 0);
        for (int wire = 0; wire < wires; ++wire) {
            const BitRow needed = needed_for(wire);
            for (int other = 0; other < wires; ++other) {
                Word shared = other == wire;
                for (int i = 0; i < needed.size(); ++i) shared |= needed.words[i] & graph_.of_initial[other].words[i];
                if (shared) rows.at(static_cast<std::size_t>(wire) * bytes + other / 8) |= 1 << other % 8;
            }
        }
        return rows;
    }

    Symbols order_for(const Symbols& wires) const override {
        Symbols order;
        BitRow done = BitRow::none(graph_.adjacent.size());
        for (int wire : wires) {
            const BitRow fresh = needed_for(wire) - done;
            for (int rotation : fresh.members()) order.push_back(rotation);
            done |= fresh;
        }
        for (int rotation = 0; rotation < static_cast<int>(graph_.adjacent.size()); ++rotation)
            if (!done.has(rotation)) order.push_back(rotation);
        return order;
    }

    Ordered anneal(const Symbols& order, const OrderGoal& goal, double effort, double heat, Word seed,
                   Poll& poll) const override {
        if (order.size() != graph_.adjacent.size()) throw std::invalid_argument("an order has each rotation once");
        if (!goal.costs.empty() && goal.costs.size() <= order.size())
            throw std::invalid_argument("a width has no cost");
        return Annealer(graph_, order, goal, seed).run(effort, heat, poll);
    }

    std::string graph() const override {
        std::string rows;
        append_row(rows, graph_.swapped);
        for (const BitRows* own : {&graph_.adjacent, &graph_.anticommuting, &graph_.of_initial})
            for (const BitRow& row : *own) append_row(rows, row);
        return rows;
    }

private:
    // The rotations that must come before the wire's measurement.
    BitRow needed_for(int wire) const {
        BitRow needed = BitRow::none(graph_.adjacent.size()), blocking = graph_.of_measured.at(wire);
        for (int rotation = graph_.adjacent.size(); rotation--;) {
            if (!blocking.has(rotation)) continue;
            needed.add(rotation);
            blocking |= graph_.anticommuting[rotation];
        }
        return needed;
    }

    const RotationGraph graph_;
};

}  // namespace

std::unique_ptr<Orders> orders_of(const PauliCircuit& circuit, Poll& poll) {
    return std::unique_ptr<Orders>(new GraphOrders(circuit, poll));
}

}  // namespace circuitwidth::clifford_frame
