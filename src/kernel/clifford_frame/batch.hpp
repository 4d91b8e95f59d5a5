// A batch has a group of shots in each lane, with its state and the signs that its outcomes have flipped.
//
// A single shot needs no weights for its outcomes. It tracks one index, which is distributed as the state's weights: a
// rotation draws it again among those that it mixes, and a measurement reads it (Bravyi, Gosset and Liu, 2022).
#pragma once

#include "clifford_frame/loops.hpp"

namespace circuitwidth::clifford_frame {

constexpr Index untracked = ~Index{0};

struct ShotGroup {
    Word first = 0, count = 0;  // an empty lane has no shots
    Random random{0};
    Index tracked = untracked;
};

// For each lane.
struct Outcomes {
    bool is_one[most_lanes]{};
    double weights[most_lanes]{};  // by which the state is normalised
};

class LaneBatch {
public:
    LaneBatch() = default;
    LaneBatch(int lanes, int words, double* state);

    Index doubles(int qubits) const { return Index(2 * lanes_) << qubits; }
    Word* signs_of(int lane) { return signs_.data() + lane * words_; }
    bool is_all_tracked() const;

    // Gives the tracked shots a random value on each new qubit. Then comes `multiply`, or a measurement with these
    // phases.
    void activate(const Pass& phases);
    void multiply(const Pass& phases);
    void rotate(const Pass& pass);
    void scale(int qubits, double factor);

    // Each single shot that has no index yet draws one.
    void start_tracking(int qubits);
    // Draws the outcomes of the tracked shots.
    Outcomes tracked_outcomes(const Pass* phases, const Pass& pass);
    // Of the outcome 0 in each lane, and then of 1.
    void weigh(const Pass& pass, double* weights);
    // Takes on the state that the source has after those outcomes, and flips the signs in their column.
    void settle(const double* source, const Pass* phases, const Pass& pass, const Outcomes& outcomes,
                const Word* column);

    // Into its empty lanes, as long as there are any.
    void take_groups(LaneBatch& from, int qubits);

    double* state = nullptr;
    ShotGroup groups[most_lanes];
    int filled = 0;

private:
    struct Number;

    double signed_in(int lane, int row, double value) const;
    double weight_at(int lane, Index index) const;
    void signed_sines(const Pass& phases, double* sines) const;
    Number mixed_in(int lane, const Pass& pass, Index partner) const;
    Number relative_phase(int lane, const Pass* phases, Index index, Index x) const;
    double follow(int lane, const Pass* phases, const Pass& pass);

    const Loops* loops_ = nullptr;
    int lanes_ = 0, words_ = 0;
    std::vector<Word> signs_;  // for each lane, a bit for each rotation and each output
};

}  // namespace circuitwidth::clifford_frame
