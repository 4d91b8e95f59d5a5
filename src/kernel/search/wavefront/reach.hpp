// With how many heads to spare the depth-first search leaves a position to the endgame.
//
// The endgame is many times as quick for each position, but knows no sleepers and no table, so it meets more. How many
// more depends on the graph. While the search above it keeps a fair share of the steps, that cannot be many.
#pragma once

#include <algorithm>

#include "search/wavefront/batch.hpp"

namespace circuitwidth {

class Reach {
public:
    static constexpr int least = 3;  // below that, the endgame is always quicker

    explicit Reach(int symbols)
        : most_(symbols <= most_symbols ? Batch::most_spare : least), spare_(symbols <= few_symbols ? first : least) {}

    int spare() const { return spare_; }

    void count_endgame(std::uint64_t steps) { endgame_steps_ += steps; }

    // After each batch with that many to spare.
    void adjust(std::uint64_t steps_so_far) {
        const std::uint64_t steps = steps_so_far - std::exchange(adjusted_at_, steps_so_far);
        const std::uint64_t above = steps - std::exchange(endgame_steps_, 0);
        if (above > steps / largest_share) spare_ = std::min(most_, spare_ + 1);
        if (above < steps / smallest_share) spare_ = std::max(least, spare_ - 1);
    }

private:
    // As one part in so many. Between these, the time hardly changes on the benchmarks' graphs.
    static constexpr int largest_share = 5, smallest_share = 16;
    static constexpr int first = 6, few_symbols = 128;  // with more of either, one batch could outlast a short run
    static constexpr int most_symbols = 1024;           // for which all the queues take 10 MB

    const int most_;
    int spare_;
    std::uint64_t adjusted_at_ = 0, endgame_steps_ = 0;
};

}  // namespace circuitwidth
