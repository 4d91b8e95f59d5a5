// Exact search over closed sets: is there a layout on at most k wires?
//
// The closed sets and moves are those of the wavefront algorithm (Butler et al.), but they are
// visited depth first, which allows a much stronger pruning and needs no memory for a frontier.
//
// Order the sequences of moves as the search meets them. Each rule below discards a sequence only
// when another is cheaper, or as cheap and earlier, so the first cheapest sequence survives all.
//
// - Sleepers. A move that was tried and then passed over bars later moves from paying for what it would have started.
// - The table. A closed set that was reached before at no greater cost is not searched again.
// - The last head. Two closed sets that meet at no symbol with a waiting neighbour have a closed union. So a last
//   head is of no use inside a closed set that the move before it has left untouched.
// - Symmetry. A move's images under automorphisms that fix the moves so far go to sleep with it.
#include <atomic>
#include <memory>
#include <mutex>
#include <thread>

#include "common/dispatch.hpp"
#include "search/board.hpp"
#include "search/fort_index.hpp"
#include "search/orbit.hpp"
#include "search/search.hpp"
#include "search/sleepers.hpp"
#include "search/table.hpp"

namespace circuitwidth {
namespace {

// Below this many wires to spare, searching a set again is quicker than a cache miss.
constexpr int table_from_spare = 2;
constexpr int symmetry_from_spare = 3;  // below it, an orbit takes longer than the search that it saves
constexpr int tasks_per_thread = 512;
constexpr std::uint64_t nodes_between_checks = 512;
// A node with many moves is slow, so checks also go by steps. A word of sleepers is one.
constexpr std::uint64_t steps_between_checks = 1 << 21, steps_per_closure = 256;

[[gnu::noinline]] void sort_keys(std::vector<std::uint64_t>& keys) { std::sort(keys.begin(), keys.end()); }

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

    using Asleep = Sleepers<Set, Board::count_planes>;

    struct Child {
        Payment<Set> payment;
        State state;
        std::uint64_t* slot;
        int symbol;
    };
    struct Step {  // what a move of cost 1 does
        Set gain, touched;
    };
    struct Frame {
        typename Asleep::Credits credits;
        typename FortIndex<Set>::Row untouched_forts;
        std::vector<Child> children;
        std::vector<Step> steps;
        std::vector<std::uint64_t> order;
        Permutations automorphisms;  // each fixes this node's closed set
        int symbol;                  // the move being searched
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
        frame(0).credits.barred = board_.none;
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

    [[gnu::noinline]] void expand(const State& state, int spare, int depth) {
        if (++nodes_ >= nodes_between_checks || steps_ >= steps_between_checks || is_large_) check_limits(depth);
        const std::size_t asleep = sleepers_.size();
        const auto search = [&] { spare == 1 ? try_last_heads(state, depth) : try_moves(state, spare, depth); };
        // Each copy takes long to compile, and the long proofs are on boards of two words.
        if constexpr (std::is_same_v<Set, Bits<2>>) vectorised(search);
        else search();
        sleepers_.keep_first(asleep);
    }

    void try_last_heads(const State& state, int depth) {
        Frame& here = *frames_[depth];
        if (finishes_with(here, state, 1, here.credits.barred)) succeed(depth + 1);
    }

    void try_moves(const State& state, int spare, int depth) {
        Frame& here = *frames_[depth];
        here.steps.clear();
        // Above the split the threads must agree on the tree, so the table stays out of it.
        const bool remember = depth >= split_depth_;
        for (int cost = 1; cost <= std::min(spare, Board::dearest_move); ++cost) {
            const int left = spare - cost;
            const bool use_table = remember && left >= table_from_spare;
            if (left ? list_children(here, state, cost, use_table)
                     : finishes_with(here, state, cost, here.credits.barred))
                return succeed(depth + 1);
            if (left == 0 || (is_large_ && shared_.stop)) return;
            const std::size_t checked = sleepers_.size();
            sort_keys(here.order);
            for (std::uint64_t key : here.order) {
                const Child& child = here.children[static_cast<std::uint32_t>(key)];
                if (is_large_ && stops_after(sleepers_.rows())) return;
                if (child.payment.enters(here.credits.barred)) continue;
                if (sleepers_.size() > checked && sleepers_.exhausts(here.credits, child.payment)) continue;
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
                    orbit = std::make_unique<Orbit>(child.symbol, here.automorphisms);
                if (!seen) {
                    here.symbol = child.symbol;
                    descend(here, state, child, orbit.get(), left, depth + 1);
                    if (shared_.stop.load(std::memory_order_relaxed)) return;
                }
                const Set gain = state.waiting - child.state.waiting;
                if (orbit) put_images_to_sleep(here, *orbit, gain, credit);
                else sleepers_.add(here.credits, gain, credit);
            }
        }
    }

    [[gnu::noinline]] void put_images_to_sleep(Frame& here, const Orbit& orbit, const Set& gain, int credit) {
        for (const Symbols& map : orbit.maps()) {
            Set image = board_.none;
            gain.for_each([&](int v) { image.add(map[v]); });
            sleepers_.add(here.credits, image, credit);
        }
        steps_ += orbit.maps().size() * board_.size;
    }

    // Visits the moves of one cost that no sleeper bars. Returns true, with the move in `here.symbol`, if one of them
    // starts every symbol.
    template <class Visit>
    bool finishes_with(Frame& here, const State& state, int cost, Set barred, Visit visit) {
        // A waiting symbol that is barred would be a head of its own move.
        const Set candidates = board_.moves_costing(state, cost) - (barred & state.waiting);
        steps_ += candidates.count() * (steps_per_closure + sleepers_.rows());
        const auto payment_at = [&](int v) {
            return Payment<Set>{board_.around[v] & state.waiting, board_.links[v] & state.waiting};
        };
        // Most are barred, and which ones is hard to predict, so they are sifted without a branch.
        int* end = unbarred_.data();
        candidates.for_each([&](int v) { *end = v, end += !payment_at(v).enters(barred); });
        for (const int v : Span{unbarred_.data(), end}) {
            const Payment<Set> payment = payment_at(v);
            if (is_large_ && stops_after(1)) return false;
            if (!payment.targets.any()) continue;
            if (cost > 1 ? sleepers_.exhausts(here.credits, payment) : payment.enters(barred)) continue;
            const State next = board_.after(state, payment.fresh);
            if (!next.waiting.any()) return here.symbol = v, true;
            // A move of cost 1 into another's gain reaches no more than that one.
            if (cost == 1) barred |= state.waiting - next.waiting;
            visit(v, payment, next);
        }
        return false;
    }

    bool finishes_with(Frame& here, const State& state, int cost, const Set& barred) {
        return finishes_with(here, state, cost, barred, [](int, const Payment<Set>&, const State&) {});
    }

    bool list_children(Frame& here, const State& state, int cost, bool use_table) {
        here.children.clear();
        here.order.clear();
        return finishes_with(
            here, state, cost, here.credits.barred, [&](int v, const auto& payment, const State& next) {
                if (cost == 1) here.steps.push_back({state.waiting - next.waiting, board_.touched(state, next)});
                // Large gains first: they bar the most for the moves that follow.
                here.order.push_back(static_cast<std::uint64_t>(next.waiting.count()) << 32 | here.children.size());
                here.children.push_back({payment, next, use_table ? shared_.table.slot(next.waiting) : nullptr, v});
            });
    }

    void descend(const Frame& here, const State& state, const Child& child, const Orbit* orbit, int spare, int depth) {
        Frame& next = frame(depth);
        if (orbit) next.automorphisms = orbit->fixing();
        else next.automorphisms.clear();
        sleepers_.pay(here.credits, child.payment, next.credits);
        if (spare == 1) {
            const Set touched = board_.touched(state, child.state);
            for (const Step& step : here.steps)
                if (!(step.touched & touched).any() && (child.state.waiting - step.gain).any())
                    next.credits.barred |= step.gain;
        }
        if (shared_.forts.empty()) return enter(child.state, spare, depth);
        next.untouched_forts = here.untouched_forts;
        shared_.forts.touch(next.untouched_forts, child.payment.fresh);
        scratch_ = next.untouched_forts;
        if (shared_.forts.need_more_than(scratch_, spare, next.credits.barred)) ++nodes_;
        else enter(child.state, spare, depth);
    }

    [[gnu::noinline]] void succeed(int depth) {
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

    [[gnu::noinline]] void check_limits(int depth) {
        constexpr int deepest_safe_recursion = 2000;
        steps_ = 0;
        std::size_t sets = 2 * sleepers_.size();  // each gain, and as many bits across
        for (const auto& each : frames_)
            sets += 2 * each->steps.capacity() + each->children.capacity() * (sizeof(Child) / sizeof(Set));
        const bool too_large = sets * board_.set_bytes() * shared_.limits.threads > shared_.limits.memory_bytes;
        const bool too_long = (shared_.nodes += std::exchange(nodes_, 0)) > shared_.limits.nodes;
        if (too_large || too_long || depth > deepest_safe_recursion || (poll_ && poll_->stopped())) shared_.stop = true;
    }

    Shared<Board>& shared_;
    const Board& board_;
    const int split_depth_;
    Poll* const poll_;
    const bool is_large_ = board_.size > 512;
    Asleep sleepers_{board_.size};
    Symbols unbarred_ = Symbols(board_.size + 1);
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
