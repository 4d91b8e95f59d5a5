// Counts the work of one run, in steps of about a nanosecond, and says when it must end.
//
// A run that pauses finishes what it has begun and hands back the rest. If that takes too long, it halts.
#pragma once

#include <algorithm>

#include "common/graph.hpp"

namespace circuitwidth {

class Meter {
public:
    static constexpr std::uint64_t steps_per_effort = 1000;

    Meter(std::uint64_t effort, Poll& poll)
        : pause_at_(std::min(effort, longest / steps_per_effort) * steps_per_effort),
          halt_at_(2 * pause_at_ + least_grace), poll_(poll) {}

    void count(std::uint64_t steps) {
        if ((steps_ += steps) >= next_check_) check();
    }
    void halt() { is_halted_ = true; }

    bool is_paused() const { return steps_ >= pause_at_; }
    bool is_halted() const { return is_halted_; }
    std::uint64_t steps() const { return steps_; }
    std::uint64_t effort() const { return 1 + steps_ / steps_per_effort; }

private:
    static constexpr std::uint64_t longest = std::uint64_t{1} << 62, between_checks = 100'000;
    static constexpr std::uint64_t least_grace = 2'000'000, grace_when_stopped = 20'000'000;

    [[gnu::noinline]] void check() {
        next_check_ = steps_ + between_checks;
        if (poll_.stopped()) {
            pause_at_ = 0;
            halt_at_ = std::min(halt_at_, steps_ + grace_when_stopped);
        }
        if (steps_ >= halt_at_) halt();
    }

    std::uint64_t steps_ = 0, next_check_ = between_checks, pause_at_, halt_at_;
    bool is_halted_ = false;
    Poll& poll_;
};

}  // namespace circuitwidth
