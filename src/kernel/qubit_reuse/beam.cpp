// Beam search over fronts. Of those with equally many started qubits, the ones go on that have the fewest live, less
// a little for each cone that is nearly complete.
#include <cmath>
#include <memory>

#include "qubit_reuse/front.hpp"

namespace circuitwidth {
namespace {

constexpr std::size_t moves_per_front = 24;
constexpr int nearly_complete = 24;  // missing qubits; a cone with more counts for nothing

struct Kept {
    Front front;
    int step;
};
struct Candidate {
    double score;
    std::uint64_t hash;
    std::shared_ptr<const Kept> parent;
    Move move;

    bool operator<(const Candidate& other) const { return std::tie(score, hash) < std::tie(other.score, other.hash); }
};

void trim(std::vector<Candidate>& level, std::size_t breadth) {
    std::sort(level.begin(), level.end());
    level.erase(std::unique(level.begin(), level.end(), [](auto& a, auto& b) { return a.hash == b.hash; }),
                level.end());
    if (level.size() > breadth) level.resize(breadth);
}

}  // namespace

OrderOutcome order_by_beam(const Cones& cones, int at_most, int wanted_breadth, std::uint64_t seed,
                           std::size_t memory_bytes, Poll& poll) {
    const int size = cones.size();
    const std::size_t bytes_per_breadth = std::min(size, std::max(at_most, 1)) * (3 * size + 256) + 8 * size + 1;
    const std::size_t breadth =
        std::max<std::size_t>(1, std::min<std::size_t>(wanted_breadth, memory_bytes / bytes_per_breadth));
    Random random(seed);
    const double hope = 0.3 + 0.1 * random.below(8), decay = 0.4 + 0.05 * random.below(8);
    float promise[nearly_complete + 1] = {};
    for (int missing = 1; missing < nearly_complete; ++missing)
        promise[missing] = static_cast<float>(hope * std::pow(decay, missing));

    std::vector<std::vector<Candidate>> levels(size + 1);
    std::vector<std::pair<int, int>> steps;  // the step before, and the qubit
    std::vector<Move> moves;
    std::vector<std::uint64_t> scratch;
    Front next;
    const auto expand = [&](const std::shared_ptr<const Kept>& kept) {
        kept->front.list_moves(cones, at_most, moves_per_front, moves, scratch);
        for (const Move& move : moves) {
            next = kept->front;
            next.make(cones, move);
            double score = next.live;
            for (int missing : next.missing) score -= promise[std::min(missing, nearly_complete)];
            std::uint64_t hash = seed;
            for (std::uint64_t word : next.started) hash = Random::mix(hash ^ word);
            std::vector<Candidate>& level = levels[next.opened];
            level.push_back({score, hash, kept, move});
            if (level.size() > 2 * breadth) trim(level, breadth);
        }
    };
    expand(std::make_shared<Kept>(Kept{Front(cones), -1}));
    for (int opened = 1; opened <= size; ++opened) {
        trim(levels[opened], breadth);
        for (const Candidate& candidate : std::exchange(levels[opened], {})) {
            if (poll.stopped()) return {};
            steps.emplace_back(candidate.parent->step, candidate.move.qubit);
            auto kept = std::make_shared<Kept>(Kept{candidate.parent->front, static_cast<int>(steps.size()) - 1});
            kept->front.make(cones, candidate.move);
            if (opened < size) {
                expand(kept);
                continue;
            }
            Symbols made;
            for (int step = kept->step; step >= 0; step = steps[step].first) made.push_back(steps[step].second);
            std::reverse(made.begin(), made.end());
            return {true, order_of(cones, made)};
        }
    }
    return {};
}

}  // namespace circuitwidth
