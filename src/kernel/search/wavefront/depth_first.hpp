// The closed sets and moves are those of the wavefront algorithm (Butler et al.), but they are
// visited depth first, which allows a much stronger pruning and needs no memory for a frontier.
//
// Order the sequences of moves as the search meets them. Each rule below discards a sequence only
// when another is cheaper, or as cheap and earlier, so the first cheapest sequence survives all.
//
// - Sleepers. A move that was tried and then passed over bars later moves from paying for what it would have started.
// - The table. A closed set that was reached before at no greater cost is not searched again.
// - Symmetry. A move's images under automorphisms that fix the moves so far go to sleep with it.
#pragma once

#include "common/dispatch.hpp"
#include "common/sorting.hpp"
#include "search/wavefront/endgame.hpp"
#include "search/wavefront/fort_index.hpp"
#include "search/wavefront/orbit.hpp"
#include "search/wavefront/sleepers.hpp"
#include "search/wavefront/table.hpp"
#include "search/wavefront/transcript.hpp"
#include "search/wavefront/wavefront.hpp"

namespace circuitwidth {

// Where so many disjoint forts are untouched, they prune better than the endgame, which then takes only the last head.
constexpr int forts_that_prune = 3;
constexpr std::uint64_t effort_worth_batches = 30;  // a shorter search would leave them mostly empty
constexpr int least_spare_worth_sleepers = 4;       // with fewer, the endgame is quicker than charging them
constexpr std::size_t deepest_safe_recursion = 2000;
constexpr int steps_per_node = 300, steps_per_move = 30, steps_per_fort = 10;

// What is not inlined is compiled once, and not again for each board and for AVX2.
[[gnu::noinline]] inline void defer(const Task& path, std::vector<Task>& rest) { rest.push_back(path); }

// What the runs share.
template <class Board>
struct Question {
    const Graph& graph;
    const Board board;
    const int at_most;
    const typename Board::Set given;  // the heads at the root
    const Permutations automorphisms;
    const FortIndex<typename Board::Set> forts;
    const Table<typename Board::Set> table;
    const std::size_t memory_bytes;
    std::vector<SetsOfSymbol> sets = {};  // the board's
};

template <class Board>
class DepthFirst {
    using Set = typename Board::Set;
    using State = typename Board::State;
    using Credits = typename Sleepers<Set>::Credits;

    struct Child {
        Payment<Set> payment;
        State state;
        std::uint64_t* slot;
        int symbol;
    };
    struct Node {
        State state;
        int spare;
        Position<Set> position;
        Credits credits;
        typename FortIndex<Set>::Flags untouched_forts;
        Permutations automorphisms;  // each fixes this node's closed set
        std::vector<Child> children;
        std::vector<std::uint64_t> order;
    };

public:
    DepthFirst(const Question<Board>& question, Visitor visitor, std::uint64_t effort, bool writes_piece, Poll& poll)
        : question_(question),
          board_(question.board),
          visitor_(visitor),
          meter_(effort, poll),
          effort_without_batches_(std::min(effort, effort_worth_batches)),
          transcript_(writes_piece),
          endgame_(question.graph, question.sets, meter_) {}

    Run run(const Task& task) {
        const int depth = follow(task);
        transcript_.write(Transcript::start);
        if (node(depth).spare < 0) transcript_.write(Transcript::close);
        else if (node(depth).state.waiting.any()) expand(depth);
        else endgame_.win(node(depth).position.heads.members());
        endgame_.finish();
        Run run{std::move(endgame_.winning_heads), std::nullopt, meter_.effort(), {}};
        if (meter_.is_halted()) return run;
        run.rest = std::move(rest_);
        run.piece = std::move(transcript_.bytes);
        return run;
    }

private:
    // Returns the depth of the task's node.
    [[gnu::cold]] int follow(const Task& task) {
        Node& root = node(0);
        root.state = latest_;  // no move has been made yet
        root.spare = question_.at_most - question_.given.count();
        root.position = {root.state.waiting, question_.given, board_.none, board_.none};
        root.automorphisms = question_.automorphisms;
        root.untouched_forts = question_.forts.everything();
        question_.forts.touch(root.untouched_forts, question_.given);
        int depth = 0;
        for (const auto& [v, credit] : task) {
            Node& here = node(depth);
            question_.graph.require_symbols({v});
            const Payment<Set> payment = board_.payment(here.state.waiting, v);
            if (!payment.targets.any() || payment.cost() > here.spare || credit < 0 || credit > payment.cost())
                throw std::invalid_argument("the task is not from this search");
            const Child child{payment, after(here, payment), nullptr, v};
            const auto orbit = orbit_of(here, v);
            if (credit == 0) {
                ++depth;
                enter(here, child, orbit.get(), depth);
            } else {
                transcript_.write(Transcript::assume, v, credit);
                put_to_sleep(here, child, orbit.get(), credit);
            }
        }
        return depth;
    }

    Node& node(std::size_t depth) {
        if (depth == nodes_.size()) add_node();
        return *nodes_[depth];
    }

    [[gnu::cold, gnu::noinline]] void add_node() {
        nodes_.push_back(std::make_unique<Node>());
        check_memory();
    }

    [[gnu::noinline]] void expand(int depth) {
        // Each copy takes long to compile, and the long proofs are on boards of two words.
        if constexpr (std::is_same_v<Set, Bits<2>>) vectorised([&] { try_moves(depth); });
        else try_moves(depth);
    }

    void try_moves(int depth) {
        Node& here = *nodes_[depth];
        const bool needs_more =
            !question_.forts.empty() &&
            question_.forts.need_more_than(here.untouched_forts, here.spare, here.position.barred, packed_, scratch_);
        const std::size_t words = here.untouched_forts.size() + board_.none.size();
        meter_.count(steps_per_node + 4 * words + packed_.size() * (steps_per_fort + 2 * words));
        if (needs_more) return transcript_.write_pack(packed_, question_.forts.members());
        const int endgame_from = most_spare_in_endgame(here);
        const std::size_t asleep = sleepers_.size();
        const int dearest = std::min(here.spare, board_.dearest_move());
        Outcome outcome = Outcome::open;
        for (int cost = 1; cost <= dearest && outcome == Outcome::open && !meter_.is_halted(); ++cost)
            if (here.spare - cost > endgame_from) outcome = search_moves(depth, cost);
            else queue_moves(here, cost);
        if (outcome == Outcome::paused) defer(path_, rest_);
        transcript_.write(outcome == Outcome::paused ? Transcript::defer : Transcript::close);
        sleepers_.keep_first(asleep);
    }

    // The endgame knows neither forts nor symmetry.
    int most_spare_in_endgame(const Node& here) const {
        if (meter_.effort() <= effort_without_batches_) return -1;
        if (packed_.size() >= forts_that_prune) return 1;
        return here.automorphisms.empty() ? endgame_.reach() : Reach::least;
    }

    enum class Outcome { open, lost, paused };

    Outcome search_moves(int depth, int cost) {
        Node& here = *nodes_[depth];
        list_children(here, cost);
        if (cost == here.spare) return Outcome::open;  // none of them has finished
        const std::size_t checked = sleepers_.size();
        const int spent = question_.at_most - here.spare;
        for (std::uint64_t key : here.order) {
            const Child& child = here.children[static_cast<std::uint32_t>(key)];
            if (meter_.is_halted()) break;
            if (child.payment.enters(here.position.barred) ||
                (sleepers_.size() > checked && exhausts(here, child.payment))) {
                skip(here, child.symbol);
                continue;
            }
            const auto orbit = orbit_of(here, child.symbol);
            const int redundant_from = question_.table.visit(child.slot, child.state.waiting, spent + cost, visitor_);
            if (redundant_from <= spent + cost) {
                transcript_.write(Transcript::known, child.symbol, std::max(0, redundant_from - spent));
                if (redundant_from <= spent) return Outcome::lost;  // a superset of this set came at no greater cost
                put_to_sleep(here, child, orbit.get(), redundant_from - spent);
                continue;
            }
            const std::size_t length = path_.size();
            enter(here, child, orbit.get(), depth + 1);
            if (!meter_.is_halted()) expand(depth + 1);
            path_.resize(length);
            put_to_sleep(here, child, orbit.get(), cost);
            if (meter_.is_paused() || transcript_.is_full(board_.size)) return Outcome::paused;
        }
        return Outcome::open;
    }

    void list_children(Node& here, int cost) {
        here.children.clear();
        here.order.clear();
        Set barred = here.position.barred;
        for (const int v : unbarred_moves(here, cost)) {
            const Payment<Set> payment = board_.payment(here.state.waiting, v);
            if (meter_.is_halted()) break;
            if (cost == 1 ? payment.enters(barred) : exhausts(here, payment)) {
                if (cost > 1) skip(here, v);
                continue;
            }
            const State& next = after(here, payment);
            if (!next.waiting.any()) endgame_.win((here.position.heads | payment.heads()).members());
            // A move of cost 1 into another's gain reaches no more than that one.
            if (cost == 1) barred |= here.state.waiting - next.waiting;
            if (cost == here.spare) continue;
            // Large gains first: they bar the most for the moves that follow.
            here.order.push_back(static_cast<std::uint64_t>(next.waiting.count()) << 32 | here.children.size());
            here.children.push_back({payment, next, question_.table.slot(next.waiting), v});
        }
        sort_keys(here.order);
        if (board_.size > 512) check_memory();
    }

    void queue_moves(Node& here, int cost) {
        Position<Set>& position = here.position;
        const int left = here.spare - cost;
        for (const int v : unbarred_moves(here, cost)) {
            const Payment<Set> payment = board_.payment(position.waiting, v);
            if (cost == 1 && payment.enters(position.barred)) continue;
            Set barred = position.barred;
            const bool asks_sleepers = left >= least_spare_worth_sleepers;
            meter_.count(steps_per_move * (1 + asks_sleepers * sleepers_.rows()));
            if (!asks_sleepers || sleepers_.pay(here.credits, payment, unused_credits_, barred)) {
                endgame_.add(position, payment, barred, position.tried - board_.around_all(payment.targets), left);
                if (cost == 1) position.barred |= payment.fresh;
            }
            position.tried.add(v);
        }
    }

    // The moves of one cost that have not been tried, and pay for no barred symbol.
    Span unbarred_moves(const Node& here, int cost) {
        const Position<Set>& position = here.position;
        // A waiting symbol that is barred would be a head of its own move.
        const Set candidates =
            board_.moves_costing(here.state, cost) - position.tried - (position.barred & position.waiting);
        // Most are barred, and which ones is hard to predict, so they are sifted without a branch.
        int* end = unbarred_.data();
        candidates.for_each([&](int v) {
            const Payment<Set> payment = board_.payment(position.waiting, v);
            *end = v;
            end += int{payment.targets.any()} & !payment.enters(position.barred);
        });
        meter_.count((board_.planes + 4 * candidates.count()) * board_.none.size());
        return {unbarred_.data(), end};
    }

    void skip(Node& here, int v) {
        transcript_.write(Transcript::skip, v);
        here.position.tried.add(v);
    }

    bool exhausts(const Node& here, const Payment<Set>& payment) {
        meter_.count(steps_per_move * sleepers_.rows());
        return sleepers_.exhausts(here.credits, payment);
    }

    // Valid until the next call.
    const State& after(const Node& here, const Payment<Set>& payment) {
        board_.start(here.state, payment.fresh, latest_);
        const int gain = (here.state.waiting - latest_.waiting).count();
        meter_.count(steps_per_move + gain * (4 + board_.planes) * board_.none.size());
        return latest_;
    }

    std::unique_ptr<Orbit> orbit_of(const Node& here, int v) const {
        return here.automorphisms.empty() ? nullptr : std::make_unique<Orbit>(v, here.automorphisms);
    }

    void enter(const Node& here, const Child& child, const Orbit* orbit, int depth) {
        transcript_.write(Transcript::enter, child.symbol);
        path_.emplace_back(child.symbol, 0);
        Node& next = node(depth);
        next.state = child.state;
        next.spare = here.spare - child.payment.cost();
        next.position = {child.state.waiting, here.position.heads | child.payment.heads(), here.position.barred,
                         here.position.tried - board_.around_all(child.payment.targets)};
        next.position.tried -= board_.around_any(here.state.waiting - child.state.waiting - child.payment.fresh);
        sleepers_.pay(here.credits, child.payment, next.credits, next.position.barred);
        if (orbit) next.automorphisms = orbit->fixing();
        else next.automorphisms.clear();
        next.untouched_forts = here.untouched_forts;
        question_.forts.touch(next.untouched_forts, child.payment.fresh);
    }

    [[gnu::noinline]] void put_to_sleep(Node& here, const Child& child, const Orbit* orbit, int credit) {
        const auto add = [&](const Set& gain) {
            if (credit == 1) here.position.barred |= gain;
            else sleepers_.add(here.credits, gain, credit);
        };
        const Set gain = here.state.waiting - child.state.waiting;
        path_.emplace_back(child.symbol, credit);
        here.position.tried.add(child.symbol);
        add(gain);
        for (std::size_t i = 1; orbit && i < orbit->maps().size(); ++i) {
            const Symbols& map = orbit->maps()[i];
            Set image = board_.none;
            gain.for_each([&](int v) { image.add(map[v]); });
            transcript_.write_image(map);
            add(image);
            skip(here, map[child.symbol]);
        }
        if (orbit) meter_.count((orbit->maps().size() + Orbit::maps_to_fix) * board_.size);
    }

    [[gnu::noinline]] void check_memory() {
        std::size_t sets = 2 * sleepers_.size();  // each gain, and as many bits across
        for (const auto& each : nodes_) sets += each->children.capacity() * (sizeof(Child) / sizeof(Set));
        if (sets * board_.set_bytes() > question_.memory_bytes || nodes_.size() > deepest_safe_recursion)
            throw std::bad_alloc();
    }

    const Question<Board>& question_;
    const Board& board_;
    const Visitor visitor_;
    Meter meter_;
    const std::uint64_t effort_without_batches_;
    Transcript transcript_;
    Endgame endgame_;
    Sleepers<Set> sleepers_{board_.size, board_.planes};
    std::vector<std::unique_ptr<Node>> nodes_;
    State latest_ = board_.closure(question_.given);
    Task path_;
    std::vector<Task> rest_;
    Symbols unbarred_ = Symbols(board_.size + 1), packed_;
    typename FortIndex<Set>::Flags scratch_;
    Credits unused_credits_;
};

}  // namespace circuitwidth
