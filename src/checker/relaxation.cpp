// The sets S(0), S(1), ... of "The last three heads" in docs/proofs.md. Round i leads from S(i) to S(i + 1).
#include "relaxation.hpp"

#include <algorithm>

namespace checker {
namespace {

// Swaps the upper right and lower left quarters of every block of 2 * Half by 2 * Half bits.
template <int Half>
void swap_quarters(std::vector<Lanes>& rows) {
    constexpr Word low_halves = ~Word{0} / ((Word{1} << Half) + 1);
    Lanes* const end = rows.data() + rows.size();
    for (Lanes* block = rows.data(); block != end; block += 2 * Half) {
        for (int i = 0; i < Half; ++i) {
            const auto differing = (block[i].bits >> Half ^ block[i + Half].bits) & low_halves;
            block[i].bits ^= differing << Half;
            block[i + Half].bits ^= differing;
        }
    }
}

// Transposes each block of 64 by 64 bits. Afterwards, rows[v] has the lanes whose set holds v.
void transpose(std::vector<Lanes>& rows) {
    swap_quarters<32>(rows);
    swap_quarters<16>(rows);
    swap_quarters<8>(rows);
    swap_quarters<4>(rows);
    swap_quarters<2>(rows);
    swap_quarters<1>(rows);
}

}  // namespace

Relaxation::Relaxation(const Question& question)
    : question_(question),
      size_(question.size()),
      words_((size_ + 63) / 64),
      around_(question.links),
      waiting_(64 * words_),
      barred_(waiting_),
      tried_(waiting_),
      first_waiting_(waiting_),
      is_due_(size_) {
    for (Rows& moves : moves_) moves.resize(size_);
    for (int v = 0; v < size_; ++v) {
        for (int u : question.others[v]) around_[v].push_back(u);
        around_[v].push_back(v);
    }
}

Lanes Relaxation::lost(int spare) {
    quickly([&] { run(spare); });
    Lanes unfinished{};
    for (int v = 0; v < size_; ++v) unfinished.bits |= waiting_[v].bits;
    return unfinished;
}

inline void Relaxation::run(int spare) {
    transpose(waiting_);
    if (spare > 0) transpose(barred_);
    if (spare > 1) {
        transpose(tried_);
        std::copy(waiting_.begin(), waiting_.end(), first_waiting_.begin());
    }
    for (int round = 0; round < spare; ++round) std::fill(moves_[round].begin(), moves_[round].end(), Lanes{});
    close();
    for (int round = 0; round < spare; ++round) {
        static_assert(most_spare == 3);
        if (spare - round == 3) choose_moves<3>(round);
        if (spare - round == 2) choose_moves<2>(round);
        if (spare - round == 1) choose_moves<1>(round);
        make_moves(round);
        close();
    }
}

// A move that costs at most c in this round is made c - 1 rounds later. The last round ignores what was tried.
template <int Dearest>
inline void Relaxation::choose_moves(int round) {
    for (int v = 0; v < size_; ++v) {
        if (question_.links[v].empty()) continue;
        Lanes more_than[Dearest + 2]{};  // where more than so many symbols of N[v] wait
        Lanes refused{};
        Lanes has_changed{};
        const auto count = [&](int u) {
#pragma GCC unroll 4
            for (int i = Dearest + 1; i > 0; --i) more_than[i].bits |= more_than[i - 1].bits & waiting_[u].bits;
            more_than[0].bits |= waiting_[u].bits;
            refused.bits |= barred_[u].bits & waiting_[u].bits;
            if (Dearest > 1) has_changed.bits |= first_waiting_[u].bits ^ waiting_[u].bits;
        };
        for (int u : question_.links[v]) count(u);
        refused.bits &= more_than[1].bits;  // an only target is never a head
        for (int u : question_.others[v]) count(u);
        count(v);
        if (Dearest > 1) refused.bits |= tried_[v].bits & ~has_changed.bits;
#pragma GCC unroll 3
        for (int cost = 1; cost <= Dearest; ++cost)
            moves_[round + cost - 1][v].bits |= ~refused.bits & ~more_than[cost + 1].bits;
    }
}

inline void Relaxation::make_moves(int round) {
    for (int v = 0; v < size_; ++v) {
        Lanes started{};
        for (int u : around_[v]) started.bits |= moves_[round][u].bits;
        waiting_[v].bits &= ~started.bits;
    }
}

// Sweeps up and down the symbols until none can hand over in any lane.
inline void Relaxation::close() {
    std::fill(is_due_.begin(), is_due_.end(), true);
    any_is_due_ = true;
    for (bool upwards = true; any_is_due_; upwards = !upwards) {
        any_is_due_ = false;
        for (int i = 0; i < size_; ++i) {
            const int v = upwards ? i : size_ - 1 - i;
            if (is_due_[v]) hand_over(v);
        }
    }
}

// Where v has started and one neighbour waits, across a link, that one starts.
inline void Relaxation::hand_over(int v) {
    is_due_[v] = false;
    Lanes has_target{};
    Lanes unable = waiting_[v];
    for (int u : question_.links[v]) {
        unable.bits |= has_target.bits & waiting_[u].bits;
        has_target.bits |= waiting_[u].bits;
    }
    for (int u : question_.others[v]) unable.bits |= waiting_[u].bits;
    if (!Lanes{has_target.bits & ~unable.bits}.any()) return;
    for (int u : question_.links[v]) {
        if (!Lanes{waiting_[u].bits & ~unable.bits}.any()) continue;
        waiting_[u].bits &= unable.bits;
        for (int touched : around_[u]) is_due_[touched] = true;
        any_is_due_ = true;
    }
}

}  // namespace checker
