// Beam search over the wavefront's moves: at each cost, only the most promising closed sets go on.
#include "common/sorting.hpp"
#include "search/board.hpp"
#include "search/search.hpp"

namespace circuitwidth {
namespace {

struct BeamStep {
    int parent;  // the index of the step before, or -1
    int symbol;
};

// The best closed sets of one cost. Each is kept as its rank, and the step that leads to it.
class Level {
public:
    explicit Level(std::size_t breadth) : breadth_(breadth) {}

    // A rank is a score, and then a hash that breaks ties and spots repeats.
    bool wants(std::int64_t rank) const { return rank > least_rank_; }

    [[gnu::noinline]] void add(std::int64_t rank, BeamStep step) {
        const std::uint64_t parent = static_cast<std::uint32_t>(step.parent);
        entries_.push_back({-rank, parent << 32 | static_cast<std::uint32_t>(step.symbol)});
        if (entries_.size() >= 2 * breadth_ + 8) trim();
    }

    // The best first.
    [[gnu::noinline]] std::vector<BeamStep> take() {
        trim();
        std::vector<BeamStep> steps;
        for (const Keyed& entry : std::exchange(entries_, {}))
            steps.push_back({static_cast<std::int32_t>(entry.value >> 32), static_cast<std::int32_t>(entry.value)});
        return steps;
    }

private:
    void trim() {
        sort_keyed(entries_);
        const auto is_same = [](const Keyed& a, const Keyed& b) { return a.key == b.key; };
        entries_.erase(std::unique(entries_.begin(), entries_.end(), is_same), entries_.end());
        if (entries_.size() < breadth_) return;
        entries_.resize(breadth_);
        least_rank_ = -entries_.back().key;
    }

    std::size_t breadth_;
    std::vector<Keyed> entries_;
    std::int64_t least_rank_ = 0;
};

// All of a beam that does not depend on the size of a set.
struct Trails {
    [[gnu::noinline]] Trails(int at_most, std::size_t breadth)
        : at_most(at_most), levels(at_most + 1, Level(breadth)) {}
    [[gnu::noinline]] ~Trails() = default;

    [[gnu::noinline]] int add(BeamStep step) {
        steps.push_back(step);
        return static_cast<int>(steps.size()) - 1;
    }

    [[gnu::noinline]] Symbols winning_moves() const {
        Symbols moves;
        for (BeamStep step = *winning_step; step.parent >= 0; step = steps[step.parent]) moves.push_back(step.symbol);
        std::reverse(moves.begin(), moves.end());
        return moves;
    }

    int at_most;
    std::vector<Level> levels;
    std::vector<BeamStep> steps;  // those that were expanded
    std::optional<BeamStep> winning_step;
};

template <class Board>
class Beam {
    using Set = typename Board::Set;
    using State = typename Board::State;

public:
    Beam(const Board& board, const Symbols& given, int at_most, std::size_t breadth, int bonus, std::uint64_t seed,
         Poll& poll)
        : board_(board),
          given_(board.first_heads(given)),
          bonus_(bonus),
          seed_(seed),
          poll_(poll),
          trails_(at_most, breadth) {}

    std::optional<Symbols> run() {
        const int first = given_.count();
        if (first > trails_.at_most) return std::nullopt;
        if (!next_.waiting.any()) return board_.heads_of(given_, {});
        trails_.levels[first].add(0, {-1, -1});
        for (int spent = first; spent < trails_.at_most && !poll_.stopped(); ++spent) {
            for (const BeamStep step : trails_.levels[spent].take()) {
                if (poll_.stopped()) break;
                expand(step, spent);
            }
        }
        if (!trails_.winning_step) return std::nullopt;
        return board_.heads_of(given_, trails_.winning_moves());
    }

private:
    [[gnu::noinline]] void expand(BeamStep step, int spent) {
        const int parent = trails_.add(step);
        const Set heads = step.parent < 0 ? given_ : started_[step.parent] | board_.around[step.symbol];
        const State state = board_.closure(heads);
        started_.push_back(board_.everything - state.waiting);
        // A move is left out when a cheaper one would already have paid for as much of it.
        Set covered = board_.none;
        for (int cost = 1; cost <= std::min(trails_.at_most - spent, board_.dearest_move()); ++cost) {
            Set gains = board_.none;
            board_.moves_costing(state, cost).for_each([&](int v) {
                const Set fresh = board_.around[v] & state.waiting;
                if (spent + cost > trails_.at_most || !(board_.links[v] & fresh).any() || (fresh & covered).any())
                    return;
                if (board_.size > 512 && poll_.stopped()) return;
                board_.start(state, fresh, next_);
                if (cost == 1) gains |= state.waiting - next_.waiting;
                if (next_.waiting.any()) return offer(trails_.levels[spent + cost], next_, {parent, v});
                trails_.winning_step = BeamStep{parent, v};
                trails_.at_most = spent + cost - 1;
            });
            covered |= gains;
        }
    }

    void offer(Level& level, const State& state, BeamStep step) const {
        Set live = board_.none;
        for (int p = 0; p < board_.planes; ++p) live |= state.planes[p];
        const std::uint64_t score = 8 * (board_.size - state.waiting.count()) + bonus_ * (live - state.waiting).count();
        const std::int64_t rank = score << 40 | Random::mix(state.waiting.hash() ^ seed_) >> 24;
        if (level.wants(rank)) level.add(rank, step);
    }

    const Board& board_;
    const Set given_;
    const int bonus_;
    const std::uint64_t seed_;
    Poll& poll_;
    Trails trails_;
    State next_ = board_.closure(given_);  // the latest that was worked out
    std::vector<Set> started_;             // the closed set after each of the steps
};

}  // namespace

std::optional<Symbols> beam(const Graph& graph, const Symbols& given, int at_most, int breadth, int bonus,
                            std::uint64_t seed, std::size_t memory_bytes, Poll& poll) {
    graph.require_symbols(given);
    if (at_most < 0 || board_bytes(graph) > memory_bytes) return std::nullopt;
    return on_board(graph, [&](const auto& board) {
        const std::size_t bytes_per_breadth = 4 * (at_most + 1) * (board.set_bytes() + 24);
        const std::size_t fits =
            std::max<std::size_t>(1, std::min<std::size_t>(breadth, memory_bytes / bytes_per_breadth));
        return Beam<std::decay_t<decltype(board)>>(board, given, at_most, fits, bonus, seed, poll).run();
    });
}

}  // namespace circuitwidth
