// Beam search over the wavefront's moves: at each cost, only the most promising closed sets go on.
#include "search/board.hpp"
#include "search/search.hpp"

namespace circuitwidth {
namespace {

template <class Board>
class Beam {
    using Set = typename Board::Set;

    struct Step {
        int parent, symbol;
    };
    struct Entry {
        std::uint64_t rank;  // the score, then a hash that breaks ties and spots repeats
        Set waiting;
        Step step;
    };
    struct Level {
        std::vector<Entry> entries;
        std::uint64_t least_rank = 0;
    };

public:
    Beam(const Board& board, int at_most, std::size_t breadth, int bonus, std::uint64_t seed)
        : board_(board), at_most_(at_most), breadth_(breadth), bonus_(bonus), seed_(seed), levels_(at_most + 1) {
        everything_ = board.closure(board.none).waiting;
    }

    std::optional<Symbols> run(Poll& poll) {
        const int first = board_.unlinked.count();
        if (first > at_most_) return std::nullopt;
        const auto root = board_.closure(board_.unlinked);
        if (!root.waiting.any()) return board_.heads_of({});
        levels_[first].entries.push_back({0, root.waiting, {-1, -1}});
        for (int spent = first; spent < at_most_; ++spent) {
            trim(levels_[spent]);
            for (const Entry& entry : std::exchange(levels_[spent].entries, {})) {
                if (poll.stopped()) return heads();
                expand(entry, spent, poll);
            }
        }
        return heads();
    }

private:
    void expand(const Entry& entry, int spent, Poll& poll) {
        const auto state = board_.closure(everything_ - entry.waiting);
        const int parent = static_cast<int>(steps_.size());
        steps_.push_back(entry.step);
        // A move is left out when a cheaper one would already have paid for as much of it.
        Set covered = board_.none;
        for (int cost = 1; cost <= std::min(at_most_ - spent, Board::dearest_move); ++cost) {
            Set gains = board_.none;
            board_.moves_costing(state, cost).for_each([&](int v) {
                const Set fresh = board_.around[v] & state.waiting;
                if (spent + cost > at_most_ || !(board_.links[v] & fresh).any() || (fresh & covered).any()) return;
                if (board_.size > 512 && poll.stopped()) return;
                const auto next = board_.after(state, fresh);
                if (cost == 1) gains |= state.waiting - next.waiting;
                if (next.waiting.any()) return keep(levels_[spent + cost], next, {parent, v});
                last_step_ = Step{parent, v};
                at_most_ = spent + cost - 1;
            });
            covered |= gains;
        }
    }

    void keep(Level& level, const typename Board::State& state, Step step) {
        Set live = board_.none;
        for (const Set& plane : state.planes) live |= plane;
        const std::uint64_t score =
            8 * (board_.size - state.waiting.count()) + bonus_ * (live - state.waiting).count();
        const std::uint64_t rank = score << 40 | Random::mix(state.waiting.hash() ^ seed_) >> 24;
        if (rank <= level.least_rank) return;
        level.entries.push_back({rank, state.waiting, step});
        if (level.entries.size() >= 2 * breadth_ + 8) trim(level);
    }

    void trim(Level& level) const {
        auto& entries = level.entries;
        std::stable_sort(entries.begin(), entries.end(), [](auto& a, auto& b) { return a.rank > b.rank; });
        entries.erase(std::unique(entries.begin(), entries.end(), [](auto& a, auto& b) { return a.rank == b.rank; }),
                      entries.end());
        if (entries.size() < breadth_) return;
        entries.resize(breadth_);
        level.least_rank = entries.back().rank;
    }

    std::optional<Symbols> heads() const {
        if (!last_step_) return std::nullopt;
        Symbols moves;
        for (Step step = *last_step_; step.parent >= 0; step = steps_[step.parent]) moves.push_back(step.symbol);
        std::reverse(moves.begin(), moves.end());
        return board_.heads_of(moves);
    }

    const Board& board_;
    int at_most_;
    const std::size_t breadth_;
    const int bonus_;
    const std::uint64_t seed_;
    Set everything_;
    std::vector<Level> levels_;
    std::vector<Step> steps_;
    std::optional<Step> last_step_;
};

}  // namespace

std::optional<Symbols> beam(const Graph& graph, int at_most, int breadth, int bonus, std::uint64_t seed,
                            std::size_t memory_bytes, Poll& poll) {
    if (at_most < 0 || board_bytes(graph) > memory_bytes) return std::nullopt;
    return on_board(graph, [&](const auto& board) {
        const std::size_t bytes_per_breadth = 4 * (at_most + 1) * (board.set_bytes() + 24);
        const std::size_t fits =
            std::max<std::size_t>(1, std::min<std::size_t>(breadth, memory_bytes / bytes_per_breadth));
        return Beam<std::decay_t<decltype(board)>>(board, at_most, fits, bonus, seed).run(poll);
    });
}

}  // namespace circuitwidth
