// Exact search over closed sets: is there a layout on at most k wires?
//
// The closed sets and moves are those of the wavefront algorithm (Butler et al.), but they are
// visited depth first, which allows a much stronger pruning and needs no memory for a frontier.
//
// Order the sequences of moves as the search meets them. Each rule below discards a sequence only
// when another is cheaper, or as cheap and earlier, so the first cheapest sequence survives all.
//
// - Sleepers. A move that was tried and then passed over goes to sleep, with the symbols that it
//   would have started and its cost as credit. When later moves have paid for that many of those
//   symbols, making the sleeping move first would have been no dearer.
// - The table. A closed set that was reached before at no greater cost is not searched again.
// - Symmetry. A move's images under automorphisms that fix the moves so far go to sleep with it.
#include <atomic>
#include <memory>
#include <mutex>
#include <thread>

#include "search/board.hpp"
#include "search/fort_index.hpp"
#include "search/orbit.hpp"
#include "search/search.hpp"
#include "search/table.hpp"

namespace circuitwidth {
namespace {

// Below this many wires to spare, searching a set again is quicker than a cache miss.
constexpr int table_from_spare = 2;
constexpr int symmetry_from_spare = 3;  // below it, an orbit takes longer than the search that it saves
constexpr int tasks_per_thread = 512;
constexpr std::uint64_t nodes_between_checks = 512;
// A node with many moves is slow, so checks also go by steps. Comparing a move with a sleeper is one.
constexpr std::uint64_t steps_between_checks = 1 << 21, steps_per_closure = 256;
constexpr std::size_t sleepers_per_node = 64;

template <class Board>
struct Shared {
    const Board& board;
    const int at_most;
    const WavefrontLimits& limits;
    const Permutations& automorphisms;
    Table<typename Board::Set> table;
    const FortIndex<typename Board::Set> forts;
    alignas(64) std::atomic<bool> stop{false};
    alignas(64) std::atomic<std::uint64_t> nodes{0};
    std::atomic<std::uint32_t> next_task{0};
    std::mutex mutex{};
    std::optional<Symbols> moves{};
};

template <class Board>
class Search {
    using Set = typename Board::Set;
    using State = typename Board::State;

    struct Sleeper {
        Set gain;
        int credit;
    };
    struct Move {
        Set fresh;    // the waiting part of the closed neighbourhood
        Set targets;  // those of them that the hand-over could reach
        int symbol;

        // How many fewer heads the move would need if `started` had started already.
        int saving(const Set& started) const { return (fresh & started).count() - !(targets - started).any(); }
    };
    struct Child {
        Move move;
        State state;
        std::uint64_t* slot;
    };
    struct Frame {
        std::vector<Sleeper> sleepers;
        Set barred;  // the gains of all sleepers with credit 1
        typename FortIndex<Set>::Row untouched_forts;
        std::vector<Child> children;
        std::vector<std::uint64_t> order;
        Permutations automorphisms;  // each fixes this node's closed set
        int symbol;  // the move being searched

        void put_to_sleep(const Set& gain, int credit) {
            if (credit == 1) barred |= gain;
            else sleepers.push_back({gain, credit});
        }
        bool is_redundant(const Move& move, std::size_t first_sleeper) const {
            if (move.saving(barred) > 0) return true;
            for (std::size_t i = first_sleeper; i < sleepers.size(); ++i)
                if (move.saving(sleepers[i].gain) >= sleepers[i].credit) return true;
            return false;
        }
    };

public:
    // Every thread walks the same tree down to `split_depth` and claims subtrees there in turn.
    Search(Shared<Board>& shared, int split_depth, Poll* poll)
        : shared_(shared), board_(shared.board), split_depth_(split_depth), poll_(poll) {}

    void run() {
        claimed_ = shared_.next_task++;
        walk();
    }

    std::uint32_t count_tasks() {
        claimed_ = UINT32_MAX;
        walk();
        return task_;
    }

private:
    void walk() {
        frame(0).barred = board_.none;
        frame(0).automorphisms = shared_.automorphisms;
        frame(0).untouched_forts = shared_.forts.everything();
        shared_.forts.touch(frame(0).untouched_forts, board_.unlinked);
        const State root = board_.closure(board_.unlinked);
        if (root.waiting.any()) enter(root, shared_.at_most - board_.unlinked.count(), 0);
        else succeed(0);
        shared_.nodes += nodes_;
    }

    Frame& frame(std::size_t depth) {
        if (depth == frames_.size()) frames_.push_back(std::make_unique<Frame>());
        return *frames_[depth];
    }

    void enter(const State& state, int spare, int depth) {
        if (depth != split_depth_) return expand(state, spare, depth);
        if (task_ == claimed_) {
            expand(state, spare, depth);
            claimed_ = shared_.next_task++;
        }
        ++task_;
    }

    void expand(const State& state, int spare, int depth) {
        if (++nodes_ >= nodes_between_checks || steps_ >= steps_between_checks || is_large_) check_limits(depth);
        Frame& here = *frames_[depth];
        // Above the split the threads must agree on the tree, so the table stays out of it.
        const bool remember = depth >= split_depth_;
        for (int cost = 1; cost <= std::min(spare, Board::dearest_move); ++cost) {
            const Set candidates = board_.moves_costing(state, cost);
            if (!candidates.any()) continue;
            const int left = spare - cost;
            const bool use_table = remember && left >= table_from_spare;
            if (list_children(here, state, candidates, use_table)) return succeed(depth + 1);
            if (left == 0 || (is_large_ && shared_.stop)) return;
            const std::size_t unchecked = here.sleepers.size();
            std::sort(here.order.begin(), here.order.end());
            for (std::uint64_t key : here.order) {
                const Child& child = here.children[static_cast<std::uint32_t>(key)];
                if (is_large_ && stops_after(here.sleepers.size() / sleepers_per_node)) return;
                if (here.is_redundant(child.move, unchecked)) continue;
                int credit = cost;
                bool seen = false;
                if (use_table) {
                    const int spent = shared_.at_most - spare;
                    const int redundant_from =
                        shared_.table.visit(child.slot, child.state.waiting, spent + cost, task_);
                    // A superset of this very set came at no greater cost.
                    if (redundant_from <= spent) return;
                    seen = redundant_from <= spent + cost;
                    if (seen) credit = redundant_from - spent;
                }
                std::unique_ptr<Orbit> orbit;
                if (!here.automorphisms.empty() && left >= symmetry_from_spare)
                    orbit = std::make_unique<Orbit>(child.move.symbol, here.automorphisms);
                if (!seen) {
                    here.symbol = child.move.symbol;
                    descend(here, child, orbit.get(), left, depth + 1);
                    if (shared_.stop.load(std::memory_order_relaxed)) return;
                }
                const Set gain = state.waiting - child.state.waiting;
                if (orbit) put_images_to_sleep(here, *orbit, gain, credit);
                else here.put_to_sleep(gain, credit);
            }
        }
    }

    void put_images_to_sleep(Frame& here, const Orbit& orbit, const Set& gain, int credit) {
        for (const Symbols& map : orbit.maps()) {
            Set image = board_.none;
            gain.for_each([&](int v) { image.add(map[v]); });
            here.put_to_sleep(image, credit);
        }
        steps_ += orbit.maps().size() * board_.size;
    }

    // Returns true, with the move in `here.symbol`, if one of them starts every symbol.
    bool list_children(Frame& here, const State& state, const Set& candidates, bool use_table) {
        here.children.clear();
        here.order.clear();
        steps_ += candidates.count() * (steps_per_closure + here.sleepers.size());
        bool finished = false;
        candidates.for_each([&](int v) {
            if (finished || (is_large_ && stops_after(here.sleepers.size() / sleepers_per_node))) return;
            const Move move{board_.around[v] & state.waiting, board_.links[v] & state.waiting, v};
            if (!move.targets.any() || here.is_redundant(move, 0) || (is_large_ && stops_after(1))) return;
            const State next = board_.after(state, move.fresh);
            const std::uint64_t waiting = next.waiting.count();
            if (waiting == 0) finished = true, here.symbol = v;
            // Large gains first: they bar the most for the moves that follow.
            here.order.push_back(waiting << 32 | here.children.size());
            here.children.push_back({move, next, use_table ? shared_.table.slot(next.waiting) : nullptr});
        });
        return finished;
    }

    void descend(const Frame& here, const Child& child, const Orbit* orbit, int spare, int depth) {
        Frame& next = frame(depth);
        next.barred = here.barred;
        next.sleepers.clear();
        if (orbit) next.automorphisms = orbit->fixing();
        else next.automorphisms.clear();
        for (const Sleeper& sleeper : here.sleepers) {
            const int credit = sleeper.credit - child.move.saving(sleeper.gain);
            if (credit > spare) continue;
            const Set gain = sleeper.gain & child.state.waiting;
            if (gain.count() >= credit) next.put_to_sleep(gain, credit);
        }
        next.untouched_forts = here.untouched_forts;
        shared_.forts.touch(next.untouched_forts, child.move.fresh);
        scratch_ = next.untouched_forts;
        if (shared_.forts.need_more_than(scratch_, spare, next.barred)) ++nodes_;
        else enter(child.state, spare, depth);
    }

    void succeed(int depth) {
        const std::lock_guard<std::mutex> lock(shared_.mutex);
        shared_.moves.emplace();
        for (int d = 0; d < depth; ++d) shared_.moves->push_back(frames_[d]->symbol);
        shared_.stop = true;
    }

    // On a large board, one closure or one pass over the sleepers is long enough to count and to poll for.
    bool stops_after(std::uint64_t nodes) {
        nodes_ += nodes;
        if (nodes) check_limits(0);
        return shared_.stop.load(std::memory_order_relaxed);
    }

    void check_limits(int depth) {
        constexpr int deepest_safe_recursion = 2000;
        steps_ = 0;
        std::size_t sets = 0;
        for (const auto& each : frames_)
            sets += each->sleepers.capacity() + each->children.capacity() * (sizeof(Child) / sizeof(Set));
        const bool too_large = sets * board_.set_bytes() * shared_.limits.threads > shared_.limits.memory_bytes;
        const bool too_long = (shared_.nodes += std::exchange(nodes_, 0)) > shared_.limits.nodes;
        if (too_large || too_long || depth > deepest_safe_recursion || (poll_ && poll_->stopped())) shared_.stop = true;
    }

    Shared<Board>& shared_;
    const Board& board_;
    const int split_depth_;
    Poll* const poll_;
    const bool is_large_ = board_.size > 512;
    std::vector<std::unique_ptr<Frame>> frames_;
    typename FortIndex<Set>::Row scratch_;
    std::uint64_t nodes_ = 0, steps_ = 0;
    std::uint32_t task_ = 0, claimed_ = 0;
};

template <class Board>
int choose_split_depth(Shared<Board>& shared, Poll& poll) {
    const std::uint32_t wanted = tasks_per_thread * shared.limits.threads;
    for (int depth = 1;; ++depth) {
        const std::uint32_t tasks = Search<Board>(shared, depth, &poll).count_tasks();
        if (tasks == 0 || tasks >= wanted || shared.stop) return depth;
    }
}

template <class Board>
void search_on_threads(Shared<Board>& shared, Poll& poll) {
    const int split_depth = choose_split_depth(shared, poll);
    std::atomic<int> running{0};
    std::vector<std::thread> helpers;
    const auto work = [&](Poll* own_poll) {
        try {
            Search<Board>(shared, split_depth, own_poll).run();
        } catch (const std::bad_alloc&) {
            shared.stop = true;
        }
    };
    for (int i = 1; i < shared.limits.threads && !shared.stop; ++i) {
        try {
            ++running;
            helpers.emplace_back([&] { work(nullptr), --running; });
        } catch (const std::exception&) {
            --running;
            break;  // the threads that did start claim all the tasks
        }
    }
    if (!shared.stop) work(&poll);
    while (running > 0) {
        if (poll.stopped()) shared.stop = true;
        std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
    for (std::thread& helper : helpers) helper.join();
}

}  // namespace

WavefrontOutcome wavefront(const Graph& graph, int at_most, const std::vector<Symbols>& forts,
                           const Permutations& automorphisms, const WavefrontLimits& limits, Poll& poll) {
    for (const Symbols& map : automorphisms) {
        graph.require_symbols(map);
        if (static_cast<int>(map.size()) != graph.size()) throw std::invalid_argument("a map needs every symbol");
    }
    for (const Symbols& fort : forts) graph.require_symbols(fort);
    if (board_bytes(graph) > limits.memory_bytes) return {};
    return on_board(graph, [&](const auto& board) -> WavefrontOutcome {
        using Board = std::decay_t<decltype(board)>;
        if (board.unlinked.count() > at_most) return {true, std::nullopt, 0};
        Shared<Board> shared{
            board, at_most, limits, automorphisms, {limits.table_bytes, board.none.size()}, {forts, board.size}};
        if (limits.threads > 1) search_on_threads(shared, poll);
        else Search<Board>(shared, 0, &poll).run();
        if (shared.moves) return {true, board.heads_of(*shared.moves), shared.nodes};
        return {!shared.stop, std::nullopt, shared.nodes};
    });
}

}  // namespace circuitwidth
