// Annealing a tree and its slices together, after Kalachev, Panteleev and Yung (2021).
//
// A rotation is accepted with probability (old / new)^beta on the cost of its two steps. Between stages of sweeps, a
// symbol is sliced, given back or swapped for another, on the whole cost. The cap on a tensor starts at the tree's own
// largest and sinks to that of the room, so the tree settles around its slices.
#include "contraction/draft.hpp"
#include "contraction/slicing.hpp"

namespace circuitwidth {
namespace {

constexpr int least_stages = 12;
constexpr int sweeps_per_stage = 40;  // the moves on slices then take about a sixth of the time

// As fractions of the annealing. A tree needs its rough shape before it is sliced, and time to settle afterwards.
constexpr double cap_starts_to_sink = 0.1, cap_is_firm = 0.7;
constexpr double slicing_for_speed = 0.7;  // which the cache or the workers ask for, and not the cap
// The penalty for a tensor over the cap grows while that sinks.
constexpr double first_penalty = 0.1, last_penalty = 100, firm_penalty = 1e4;

constexpr double least_gain = 0.01;  // of a slice that the cap does not need
constexpr int slices_per_stage = 3;  // while the cap sinks
constexpr int last_sweeps = 8;       // which only go downhill

class SliceMoves {
public:
    SliceMoves(Draft& draft, const Room& room, Random& random)
        : draft_(draft), room_(room), random_(random), cost_(draft.measure()) {}

    void add(int most, int cap, bool for_speed) {
        while (most-- > 0 && count() < most_sliced) {
            const bool is_needed = draft_.largest() > cap || (for_speed && count() < room_.least_sliced);
            const int bit = is_needed || for_speed ? draft_.best_to_slice(Draft::none, random_) : Draft::none;
            if (bit == Draft::none) return;
            if (flip_if_below(bit, is_needed ? HUGE_VAL : cost_ * (1 - least_gain))) continue;
            draft_.measure();
            return;
        }
    }

    void drop_or_swap(double beta) {
        if (!count()) return;
        const double most = cost_ * std::pow((random_.below(1024) + 0.5) / 1024, -1 / beta);
        const int old = draft_.sliced()[random_.below(count())];
        draft_.flip(old);
        if (draft_.measure() < most && count() >= room_.least_sliced) return;
        const int fresh = draft_.best_to_slice(old, random_);
        if (fresh != Draft::none && flip_if_below(fresh, most)) return;
        draft_.flip(old);
        draft_.measure();
    }

private:
    int count() const { return static_cast<int>(draft_.sliced().size()); }

    bool flip_if_below(int bit, double most) {
        draft_.flip(bit);
        const double cost = draft_.measure();
        if (cost < most) cost_ = cost;
        else draft_.flip(bit);
        return cost < most;
    }

    Draft& draft_;
    const Room& room_;
    Random& random_;
    double cost_;
};

Tree cooled(const Network& network, const Tree& tree, const Room& room, const Annealing& annealing, Poll& poll) {
    Random random(annealing.seed);
    Draft draft(network, tree, room.outputs);
    const int stages = std::max(least_stages, annealing.sweeps / sweeps_per_stage);
    int excess = 0;
    for (int stage = 0; stage < stages && !poll.stopped(); ++stage) {
        const double time = stage / (stages - 1.0);
        const double beta = annealing.first_beta * std::pow(annealing.last_beta / annealing.first_beta, time);
        const double sunk = std::clamp((time - cap_starts_to_sink) / (cap_is_firm - cap_starts_to_sink), 0.0, 1.0);
        if (sunk == 0 || excess > most_sliced) {
            draft.set_penalty(room.cap, 0);
            draft.measure();
            excess = std::max(0, draft.largest() - room.cap);
        }
        if (excess <= most_sliced) {  // or else slices could not make it fit, and would only hide its progress
            const int cap = room.cap + static_cast<int>(excess * (1 - sunk));
            const double soft_penalty = first_penalty * std::pow(last_penalty / first_penalty, sunk);
            draft.set_penalty(cap, sunk == 1 ? firm_penalty : soft_penalty);
            SliceMoves moves(draft, room, random);
            // While the cap is soft, a tensor just over it is left to the rotations.
            moves.add(sunk == 1 ? most_sliced : slices_per_stage, cap + (sunk < 1), time >= slicing_for_speed);
            moves.drop_or_swap(2 * beta);
        }
        draft.sweep((annealing.sweeps + stages - 1) / stages, beta, random);
    }
    draft.sweep(last_sweeps, HUGE_VAL, random);
    return draft.tree();
}

}  // namespace

Tree anneal(const Network& network, Tree tree, const Room& room, const Annealing& annealing, Poll& poll) {
    if (annealing.sweeps && !poll.stopped()) tree = cooled(network, tree, room, annealing, poll);
    slice_to_fit(network, tree, room, poll);
    return tree;
}

}  // namespace circuitwidth
