// Annealing an order of finishing for the least work. Each qubit that finishes costs the size of the state then, for
// each group of shots that there can be by then.
#include <algorithm>

#include "common/bits.hpp"
#include "statevector/draws.hpp"
#include "statevector/statevector.hpp"

namespace circuitwidth::statevector {
namespace {

constexpr int most_counted = 900;  // live qubits; more would overflow
constexpr int farthest_move = 32;
// As a share of the mean work of a step. Much hotter, and the order from the beam is lost.
constexpr double first_temperature = 1.5;
constexpr std::uint64_t moves_between_polls = 4096;

class Timeline {
public:
    Timeline(const Cones& cones, Symbols first_order, double shots)
        : order(std::move(first_order)),
          cones_(cones),
          shots_(shots),
          started_((cones.size() + 1) * cones.words()),
          work_(cones.size()) {
        recount(0, cones.size());
    }

    // Returns by how much the work has grown.
    double move(int from, int to) {
        for (int at = from; at != to; at += to > from ? 1 : -1) std::swap(order[at], order[at + (to > from ? 1 : -1)]);
        return recount(std::min(from, to), std::max(from, to) + 1);
    }

    double total() const {
        double sum = 0;
        for (double work : work_) sum += work;
        return sum;
    }

    Symbols order;

private:
    [[gnu::noinline]] double recount(int first, int last) {
        const int words = cones_.words();
        double growth = 0;
        for (int at = first; at < last; ++at) {
            std::uint64_t* const started = &started_[(at + 1) * words];
            int live = -at;
            for (int i = 0; i < words; ++i) {
                started[i] = started[i - words] | cones_.cone(order[at])[i];
                live += count_bits(started[i]);
            }
            const double work = power_of_two(live) * std::min(shots_, power_of_two(at));
            growth += work - work_[at];
            work_[at] = work;
        }
        return growth;
    }

    static double power_of_two(int exponent) {
        return exponent < 63 ? static_cast<double>(std::int64_t{1} << exponent)
                             : std::ldexp(1, std::min(exponent, most_counted));
    }

    const Cones& cones_;
    double shots_;
    std::vector<std::uint64_t> started_;  // before each step
    std::vector<double> work_;
};

}  // namespace

std::pair<Symbols, double> order_for_work(const Cones& cones, Symbols order, double shots, std::uint64_t moves,
                                          std::uint64_t seed, Poll& poll) {
    const int size = cones.size();
    Timeline timeline(cones, order, shots);
    Random random(seed);
    double total = timeline.total();
    double least = total;
    for (std::uint64_t made = 0; made < moves; ++made) {
        if (made % moves_between_polls == 0 && poll.stopped()) break;
        const int from = random.below(size);
        const int reach = 1 + random.below(farthest_move);
        const int to = std::clamp(from - reach + static_cast<int>(random.below(2 * reach + 1)), 0, size - 1);
        const double growth = timeline.move(from, to);
        const double temperature = first_temperature * (moves - made) / moves * total / size;
        if (growth > 0 && growth > -temperature * std::log(uniform(random))) {
            timeline.move(to, from);
            continue;
        }
        if (growth) total = timeline.total();
        if (total < least) {
            least = total;
            order = timeline.order;
        }
    }
    return {std::move(order), least};
}

}  // namespace circuitwidth::statevector
