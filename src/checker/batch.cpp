// The steps of "The last heads" in docs/proofs.md.
#include "batch.hpp"

#include <algorithm>
#include <utility>

namespace checker {
namespace {

// These change only the speed. They were tuned on random graphs of 75 symbols.
constexpr int lanes_not_waited_for = 24;
constexpr int lanes_worth_a_group = 48;
constexpr int most_plain_sweeps = 12;
constexpr int cheap_group = 6;
constexpr int dear_group = 3;

// Swaps the upper right and lower left quarters of the blocks of 2 * Half by 2 * Half bits, in two of their rows.
template <int Half>
void swap_quarters(Lanes& upper, Lanes& lower) {
    constexpr Word low_halves = ~Word{0} / ((Word{1} << Half) + 1);
    const auto differing = (upper.bits >> Half ^ lower.bits) & low_halves;
    upper.bits ^= differing << Half;
    lower.bits ^= differing;
}

// Does so for blocks of two sizes, while it has the rows at hand.
template <int Half>
void swap_twice(std::vector<Lanes>& rows) {
    Lanes* const end = rows.data() + rows.size();
    for (Lanes* block = rows.data(); block != end; block += 4 * Half) {
        for (Lanes* row = block; row != block + Half; ++row) {
            Lanes four[] = {row[0], row[Half], row[2 * Half], row[3 * Half]};
            swap_quarters<2 * Half>(four[0], four[2]);
            swap_quarters<2 * Half>(four[1], four[3]);
            swap_quarters<Half>(four[0], four[1]);
            swap_quarters<Half>(four[2], four[3]);
#pragma GCC unroll 4
            for (int i = 0; i < 4; ++i) row[i * Half].bits = four[i].bits;
        }
    }
}

// Transposes each block of 64 by 64 bits. After the first time, rows[v] has the lanes whose set holds v.
[[gnu::noinline]] void transpose(std::vector<Lanes>& rows) {
    quickly([&] {
        swap_twice<16>(rows);
        swap_twice<4>(rows);
        swap_twice<1>(rows);
    });
}

}  // namespace

// Counts in each lane, in binary, up to 15.
struct Counter {
    void add(Lanes carry) {
#pragma GCC unroll 4
        for (Lanes& digit : digits) {
            const Lanes next{digit.bits & carry.bits};
            digit.bits ^= carry.bits;
            carry.bits = next.bits;
        }
        has_overflowed.bits |= carry.bits;
    }

    Lanes equals(int number) const {
        Lanes same{~has_overflowed.bits};
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i) same.bits &= digits[i].bits ^ (Word(number >> i & 1) - 1);
        return same;
    }

    Lanes digits[4]{};
    Lanes has_overflowed{};
};

[[gnu::cold]] Batch::Batch(const Question& question)
    : question_(question),
      size_(question.size()),
      words_((size_ + 63) / 64),
      busy_words_(4 * size_),
      around_(question.links) {
    for (Rows* rows : {&waiting_, &barred_, &tried_, &first_waiting_, &dear_, &untested_, &group_, &relaxed_})
        rows->resize(64 * words_);
    for (int v = 0; v < size_; ++v) {
        for (int u : question.others[v]) around_[v].push_back(u);
        around_[v].push_back(v);
        if (!question.links[v].empty())
            linked_.push_back(static_cast<int>(question.links[v].size()) * most_symbols + v);
    }
    std::sort(linked_.begin(), linked_.end());  // loops of equal length in a row are quicker
    for (int& key : linked_) key %= most_symbols;
}

void Batch::run(int count, int spare, Findings& findings) {
    Lanes in_use{};
    for (int lane = 0; lane < count; lane += 64) in_use.bits[lane / 64] = ~Word{0} >> std::max(0, lane + 64 - count);
    transpose(waiting_);
    for (int v = 0; v < size_; ++v) waiting_[v].bits &= in_use.bits;
    std::copy(waiting_.begin(), waiting_.end(), first_waiting_.begin());
    findings.unclosed = close(waiting_, count == lanes ? lanes_not_waited_for : 0);
    require(!Lanes{in_use.bits & ~unfinished(waiting_).bits}.any(),
            "it leads to a layout of the width that it should refute");
    if (spare > 0) {
        findings.open.resize(spare * size_);
        Lanes* const open = findings.open.data();
        transpose(barred_);
        transpose(tried_);
        quickly([&] {
            forget_tried();
            find_cheap_moves({~findings.unclosed.bits}, open);
            if (spare > 1) find_dear_moves(spare, open);
        });
        test_together(open + (spare - 1) * size_, spare == 1 ? cheap_group : dear_group);
        transpose(tried_);
    }
    transpose(waiting_);
}

// It takes one lane from each word in turn, since a loop over the lanes of a word has an end that is hard to foresee.
const List& Batch::list(Findings& findings, int cost, List& moves) {
    Word* const words = reinterpret_cast<Word*>(&findings.open[(cost - 1) * size_]);
    int* const busy = busy_words_.data();
    int count = 0;
    for (int word = 0; word < 4 * size_; ++word) {
        busy[count] = word;
        count += words[word] != 0;
    }
    moves.clear();
    while (count > 0) {
        const int taken = std::exchange(count, 0);
        moves.resize(moves.size() + taken);
        int* const added = &moves[moves.size() - taken];
        for (int i = 0; i < taken; ++i) {
            const int word = busy[i];
            added[i] = 64 * word + __builtin_ctzll(words[word]);
            words[word] &= words[word] - 1;
            busy[count] = word;
            count += words[word] != 0;
        }
    }
    return moves;
}

// A tried v stays so, unless the closure has started a symbol of N[v].
inline void Batch::forget_tried() {
    for (int v : linked_) {
        Lanes has_changed{};
        for (int u : around_[v]) has_changed.bits |= first_waiting_[u].bits ^ waiting_[u].bits;
        tried_[v].bits &= ~has_changed.bits;
    }
}

// Each move of cost 1 is lost or will be searched, so it bars its fresh symbols for the moves after it.
inline void Batch::find_cheap_moves(const Lanes& closed, Lanes* open) {
    const Lanes* const waiting = waiting_.data();
    Lanes* const barred = barred_.data();
    for (int v : linked_) {
        Lanes more_than[3]{};  // where more than so many symbols of N[v] wait
        Lanes refused{};
        const auto count = [&](int u) {
            more_than[2].bits |= more_than[1].bits & waiting[u].bits;
            more_than[1].bits |= more_than[0].bits & waiting[u].bits;
            more_than[0].bits |= waiting[u].bits;
            refused.bits |= barred[u].bits & waiting[u].bits;
        };
        for (int u : question_.links[v]) count(u);
        const Lanes exists{more_than[0].bits & closed.bits};
        refused.bits &= more_than[1].bits;  // an only target is never a head
        for (int u : question_.others[v]) count(u);
        count(v);
        refused.bits |= tried_[v].bits;
        const Lanes is_cheap{exists.bits & ~more_than[2].bits};
        open[v].bits = is_cheap.bits & ~refused.bits;
        dear_[v].bits = exists.bits & more_than[2].bits & ~refused.bits;
        for (int u : around_[v]) barred[u].bits |= is_cheap.bits;
    }
}

inline void Batch::find_dear_moves(int spare, Lanes* open) {
    const Lanes* const waiting = waiting_.data();
    const Lanes* const barred = barred_.data();
    for (int v : linked_) {
        Counter fresh;
        Lanes refused{};
        const auto count = [&](int u) {
            fresh.add(waiting[u]);
            refused.bits |= barred[u].bits & waiting[u].bits;
        };
        for (int u : question_.links[v]) count(u);
        refused.bits &= ~fresh.equals(1).bits;
        for (int u : question_.others[v]) count(u);
        count(v);
        const Lanes is_left{dear_[v].bits & ~refused.bits};
        for (int cost = 2; cost <= spare; ++cost)
            open[(cost - 1) * size_ + v].bits = is_left.bits & fresh.equals(cost + 1).bits;
    }
}

// These moves leave no head. Where a group of them made together leaves a symbol waiting, each has a lost child.
void Batch::test_together(Lanes* open, int group_size) {
    std::copy(open, open + size_, untested_.begin());
    Lanes has_more{};
    do {
        quickly([&] {
            Counter seen;
            Lanes is_full{};
            has_more = Lanes{};
            for (int v : linked_) {
                group_[v].bits = untested_[v].bits & ~is_full.bits;
                untested_[v].bits &= is_full.bits;
                has_more.bits |= untested_[v].bits;
                seen.add(group_[v]);
                is_full = seen.equals(group_size);
            }
            for (int v = 0; v < size_; ++v) {
                Lanes started{};
                for (int u : around_[v]) started.bits |= group_[u].bits;
                relaxed_[v].bits = waiting_[v].bits & ~started.bits;
            }
        });
        const Lanes unclosed = close(relaxed_, lanes_not_waited_for);
        const Lanes lost{unfinished(relaxed_).bits & ~unclosed.bits};
        for (int v : linked_) open[v].bits &= ~(group_[v].bits & lost.bits);
    } while (has_more.size() >= lanes_worth_a_group);
}

// Sweeps up and down the symbols. Returns the lanes that still changed in the last sweep.
[[gnu::noinline]] Lanes Batch::close(Rows& waiting, int may_stay_unclosed) {
    const int count = static_cast<int>(linked_.size());
    for (int sweep = 0; sweep < most_plain_sweeps; ++sweep) {
        Lanes changed;
        quickly([&] {
            Lanes so_far{};
            Lanes* const rows = waiting.data();
            for (int i = 0; i < count; ++i) so_far.bits |= hand_over(rows, linked_[sweep % 2 ? count - 1 - i : i]).bits;
            changed.bits = so_far.bits;
        });
        if (changed.size() <= may_stay_unclosed) return changed;
    }
    close_by_neighbours(waiting);
    return Lanes{};
}

// For long wires. A symbol can only become able to hand over when it or a neighbour starts.
[[gnu::noinline]] void Batch::close_by_neighbours(Rows& waiting) {
    List due = linked_;
    List is_due(size_, true);  // a symbol with no link stays so, and is never listed
    while (!due.empty()) {
        require(!question_.is_stopped, "the check was stopped");
        for (int v : std::exchange(due, {})) {
            is_due[v] = false;
            if (!hand_over(waiting.data(), v).any()) continue;
            for (int target : question_.links[v])
                for (int touched : around_[target])
                    if (!std::exchange(is_due[touched], true)) due.push_back(touched);
        }
    }
}

// Where v has started and one neighbour waits, across a link, that one starts. Returns where that is.
inline Lanes Batch::hand_over(Lanes* waiting, int v) const {
    const int* const first = question_.links[v].data();
    const int* const last = first + question_.links[v].size();
    Lanes has_target{};
    Lanes unable{waiting[v].bits};
    for (const int* u = first; u != last; ++u) {
        unable.bits |= has_target.bits & waiting[*u].bits;
        has_target.bits |= waiting[*u].bits;
    }
    for (int u : question_.others[v]) unable.bits |= waiting[u].bits;
    for (const int* u = first; u != last; ++u) waiting[*u].bits &= unable.bits;
    return {has_target.bits & ~unable.bits};
}

Lanes Batch::unfinished(const Rows& waiting) const {
    Lanes found{};
    for (int v = 0; v < size_; ++v) found.bits |= waiting[v].bits;
    return found;
}

}  // namespace checker
