// Checks one piece of a wavefront proof. docs/proofs.md has the rules, under the same names, and why they are sound.
// This file includes nothing of the solver.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <unordered_map>
#include <utility>

namespace {

using Word = std::uint64_t;
using List = std::vector<int>;
using Paths = std::pair<List, std::vector<List>>;  // the one that a piece starts from, and those that it defers

constexpr int entered = -1;  // in a path, in place of a credit
constexpr int most_symbols = 16384, most_spare_to_search = 3;
constexpr std::size_t most_bytes_held = std::size_t{1} << 30, most_moves_seen = std::size_t{1} << 36;

void require(bool condition, const char* cause) {
    if (!condition) throw std::invalid_argument(cause);
}

template <int W>
struct Set {
    std::array<Word, W> words{};

    bool has(int v) const { return words[v / 64] >> v % 64 & 1; }
    void add(int v) { words[unsigned(v) / 64] |= Word{1} << unsigned(v) % 64; }
    bool empty() const { return *this == Set{}; }
    int size() const {
        int total = 0;
        for (Word word : words) total += __builtin_popcountll(word);
        return total;
    }
    template <class Visit>
    void each(Visit visit) const {
        for (int i = 0; i < W; ++i)
            for (Word word = words[i]; word; word &= word - 1) visit(64 * i + __builtin_ctzll(word));
    }
    template <class Operation>
    Set with(Set other, Operation operation) const {
        for (int i = 0; i < W; ++i) other.words[i] = operation(words[i], other.words[i]);
        return other;
    }
    Set operator|(const Set& other) const { return with(other, std::bit_or<>()); }
    Set operator&(const Set& other) const { return with(other, std::bit_and<>()); }
    Set operator-(const Set& other) const {
        return with(other, [](Word a, Word b) { return a & ~b; });
    }
    bool operator==(const Set& other) const {
        Word differing = 0;
        for (int i = 0; i < W; ++i) differing |= words[i] ^ other.words[i];
        return !differing;
    }
    std::size_t operator()(const Set& set) const {  // its hash
        Word hash = 0;
        for (Word word : set.words) hash = (hash ^ word ^ hash >> 32) * 0x9e3779b97f4a7c15;
        return hash;
    }
};

struct Question {
    std::vector<List> links, others;
    int width;
    std::atomic<bool> is_stopped{false};
};

template <int W>
struct Position {
    Set<W> waiting, barred, tried;
    int spare;
};

// Rules out up to 256 positions at once, by making all their moves together. Each has one bit of every `Lanes`.
template <int W>
class Relaxation {
    struct alignas(32) Lanes {
        Word bits __attribute__((vector_size(32)));
        bool any() const { return bits[0] | bits[1] | bits[2] | bits[3]; }
    };
    using Batch = std::vector<Position<W>>;

public:
    static constexpr std::size_t capacity = 256;

    explicit Relaxation(const Question& question) : question_(question), size_(question.links.size()) {}

    // The positions that it cannot rule out. All have the same spare.
    template <int Spare>
    Batch survivors(const Batch& batch) {
        load(waiting_, batch, &Position<W>::waiting);
        if (Spare > 0) load(barred_, batch, &Position<W>::barred);
        if (Spare > 1) load(tried_, batch, &Position<W>::tried), first_waiting_ = waiting_;
        moves_.assign(Spare * size_, Lanes{});
        close();
        rounds<Spare>(0);
        Lanes unfinished{};
        for (int v = 0; v < size_; ++v) unfinished.bits |= waiting_[v].bits;
        Batch left;
        for (std::size_t i = 0; i < batch.size(); ++i)
            if (!(unfinished.bits[i / 64] >> i % 64 & 1)) left.push_back(batch[i]);
        return left;
    }

private:
    // Afterwards bit i of rows[v] says whether v is in the set of position i: each 64 by 64 block is transposed.
    void load(std::vector<Lanes>& rows, const Batch& batch, Set<W> Position<W>::* set) const {
        const int words = (size_ + 63) / 64;
        rows.assign(64 * words, Lanes{});
        for (std::size_t i = 0; i < batch.size(); ++i)
            for (int w = 0; w < words; ++w) rows[64 * w + i % 64].bits[i / 64] = (batch[i].*set).words[w];
        Word mask = 0xffffffff;
        for (int shift = 32; shift; shift /= 2, mask ^= mask << shift)
            for (int i = 0; i < 64 * words; i = (i + shift + 1) & ~shift) {
                const auto swapped = (rows[i].bits >> shift ^ rows[i + shift].bits) & mask;
                rows[i].bits ^= swapped << shift, rows[i + shift].bits ^= swapped;
            }
    }

    template <class Visit>
    void around(int v, Visit visit) const {
        for (int u : question_.links[v]) visit(u);
        for (int u : question_.others[v]) visit(u);
        visit(v);
    }

    void close() {
        is_due_.assign(size_, true);
        for (bool again = true, upwards = true; std::exchange(again, false); upwards = !upwards)
            for (int i = 0; i < size_; ++i) {
                const int v = upwards ? i : size_ - 1 - i;
                if (!std::exchange(is_due_[v], false)) continue;
                Lanes one{}, unable = waiting_[v];
                for (int u : question_.links[v])
                    unable.bits |= one.bits & waiting_[u].bits, one.bits |= waiting_[u].bits;
                for (int u : question_.others[v]) unable.bits |= waiting_[u].bits;
                if (!Lanes{one.bits & ~unable.bits}.any()) continue;
                for (int u : question_.links[v])
                    if (Lanes{waiting_[u].bits & ~unable.bits}.any())
                        waiting_[u].bits &= unable.bits, around(u, [&](int w) { is_due_[w] = true, again = true; });
            }
    }

    // A move that costs at most c in this round is made c - 1 rounds later.
    template <int Left>
    void rounds(int round) {
        if constexpr (Left > 0) {
            for (int v = 0; v < size_; ++v) {
                Lanes more_than[Left + 2]{}, barred{}, touched{};
                const auto count = [&](int u) {
                    for (int i = Left + 1; i > 0; --i) more_than[i].bits |= more_than[i - 1].bits & waiting_[u].bits;
                    more_than[0].bits |= waiting_[u].bits;
                    barred.bits |= barred_[u].bits & waiting_[u].bits;
                    if (Left > 1) touched.bits |= first_waiting_[u].bits ^ waiting_[u].bits;
                };
                for (int u : question_.links[v]) count(u);
                barred.bits &= more_than[1].bits;  // an only target is never a head
                for (int u : question_.others[v]) count(u);
                count(v);
                if (Left > 1) barred.bits |= tried_[v].bits & ~touched.bits;
                for (int cost = 1; cost <= Left && !question_.links[v].empty(); ++cost)
                    moves_[(round + cost - 1) * size_ + v].bits |= ~barred.bits & ~more_than[cost + 1].bits;
            }
            for (int v = 0; v < size_; ++v)
                around(v, [&](int u) { waiting_[v].bits &= ~moves_[round * size_ + u].bits; });
            close();
            rounds<Left - 1>(round + 1);
        }
    }

    const Question& question_;
    const int size_;
    std::vector<Lanes> waiting_, first_waiting_, barred_, tried_, moves_;
    std::vector<int> is_due_;
};

template <int W>
class Checker {
    using Symbols = Set<W>;
    enum Instruction { start, enter, close, defer, assume, known, image, fort, pack, skip };

    struct Move {
        Symbols fresh, targets;
        int cost() const { return fresh.size() - 1; }
        // The most heads that it can put into the set.
        int pays(const Symbols& set) const { return (fresh & set).size() - (targets - set).empty(); }
    };
    struct Sleeper {
        Symbols gain;
        int credit;
    };
    struct Node : Position<W> {
        std::vector<Sleeper> sleepers;
        Sleeper latest{{}, 1};
        std::size_t path_length = 0;
    };

public:
    Checker(const Question& question, const unsigned char* next, const unsigned char* end)
        : question_(question), size_(question.links.size()), next_(next), end_(end), links_(size_), around_(size_),
          relaxation_(question) {
        Symbols all;
        for (int v = 0; v < size_; ++v) {
            all.add(v), around_[v].add(v);
            for (int u : question.links[v]) links_[v].add(u), around_[v].add(u), linked_.add(v);
            for (int u : question.others[v]) around_[v].add(u);
        }
        nodes_.emplace_back();
        nodes_[0].waiting = closed(all, all - linked_);
        nodes_[0].spare = question.width - (all - linked_).size();
        require(nodes_[0].spare < 0 || !nodes_[0].waiting.empty(), "the width is enough");
    }

    Paths run() {
        for (int instruction; (instruction = read()) != start;)
            if (instruction == assume) {
                const int v = symbol();
                const Position<W> lost = child(v);
                put_to_sleep(v, lost, read());
            } else step(instruction);
        paths_.first = path_;
        for (const std::size_t floor = nodes_.size(); nodes_.size() >= floor;) {
            const int instruction = read();
            if (instruction == known) recall(symbol());
            else if (instruction == fort) read_fort();
            else if (instruction == pack) check_pack(), leave();
            else if (instruction == close) queue_moves(nodes_.back(), nodes_.back().sleepers), leave();
            else if (instruction == defer) hold(8 * path_.size() + 64), paths_.second.push_back(path_), leave();
            else step(instruction);
            search_batches(Relaxation<W>::capacity);
        }
        require(next_ == end_, "it goes on after its end");
        search_batches(1);
        return paths_;
    }

private:
    int read() {
        require(end_ - next_ >= 2, "it ends too soon");
        require(!question_.is_stopped, "the check was stopped");
        return next_ += 2, next_[-2] | next_[-1] << 8;
    }
    int symbol() {
        const int v = read();
        return require(v < size_, "it names a symbol that is not there"), v;
    }
    void hold(std::size_t bytes) {
        require((held_ += bytes) <= most_bytes_held, "it needs over 1 GB, which is the limit");
    }

    // What may also come before `start`.
    void step(int instruction) {
        if (instruction == image) return read_image();
        require(instruction == enter || instruction == skip, "an instruction is unknown or out of place");
        const int v = symbol();
        Node& here = nodes_.back();
        const Move move = move_at(here, v);
        if (instruction == skip) {
            require(is_ruled_out(move, here, here.sleepers), "it skips a move that no sleeper rules out");
            return here.tried.add(v);
        }
        Node next{{child(v)}, {}, {{}, 1}, path_.size()};
        for (const auto& [gain, credit] : here.sleepers) add_sleeper(next, {gain, credit - move.pays(gain)});
        nodes_.push_back(std::move(next));
        path_.insert(path_.end(), {v, entered});
    }

    Symbols closed(Symbols waiting, Symbols fresh) const {
        while (!fresh.empty()) {
            waiting = waiting - fresh;
            const Symbols due = around_any(std::exchange(fresh, {})) - waiting;
            due.each([&](int v) {
                if ((around_[v] & waiting).size() == 1) fresh = fresh | (links_[v] & waiting);
            });
        }
        return waiting;
    }

    Symbols around_any(const Symbols& set) const {
        Symbols found;
        set.each([&](int v) { found = found | around_[v]; });
        return found;
    }

    Move move_at(const Position<W>& from, int v) const { return {around_[v] & from.waiting, links_[v] & from.waiting}; }

    // Not yet closed. A tried move stays so unless this one's hand-over must start a symbol around it.
    Position<W> after(const Position<W>& from, const Move& move) const {
        Position<W> next{from.waiting - move.fresh, from.barred, {}, from.spare - move.cost()};
        Symbols around_all = linked_;
        if (next.spare > 1) move.targets.each([&](int v) { around_all = around_all & around_[v]; });
        next.tried = from.tried - around_all;
        return next;
    }

    void close_position(Position<W>& position, const Symbols& fresh) const {
        const Symbols waiting = closed(position.waiting, fresh);
        require(!waiting.empty(), "it leads to a layout of the width that it should refute");
        position.tried = position.tried - around_any(position.waiting - waiting);
        position.waiting = waiting;
    }

    Position<W> child(int v) const {
        const Move move = move_at(nodes_.back(), v);
        require(!move.targets.empty() && move.cost() <= nodes_.back().spare, "it makes a move that is not allowed");
        Position<W> next = after(nodes_.back(), move);
        return close_position(next, move.fresh), next;
    }

    bool is_ruled_out(const Move& move, const Position<W>& position, const std::vector<Sleeper>& sleepers) const {
        require(!move.targets.empty(), "it names a move that is not there");
        const auto is_used_up = [&](const Sleeper& sleeper) { return move.pays(sleeper.gain) >= sleeper.credit; };
        return move.pays(position.barred) >= 1 || std::any_of(sleepers.rbegin(), sleepers.rend(), is_used_up);
    }

    // To drop a sleeper is always sound. These can never be used up.
    void add_sleeper(Node& node, const Sleeper& sleeper) {
        if (sleeper.credit == 1) node.barred = node.barred | sleeper.gain;
        else if (sleeper.credit <= std::min(node.spare, (sleeper.gain & node.waiting).size()))
            hold(sizeof(Sleeper)), node.sleepers.push_back(sleeper);
    }

    void put_to_sleep(int v, const Position<W>& lost, int credit) {
        Node& here = nodes_.back();
        require(credit <= here.spare - lost.spare, "a credit is above the cost of its move");
        here.latest = {here.waiting - lost.waiting, credit};
        add_sleeper(here, here.latest);
        here.tried.add(v);
        hold(16), path_.insert(path_.end(), {v, credit});
    }

    // The node is lost, or is left to another piece.
    void leave() {
        const Position<W> lost = nodes_.back();
        const std::size_t length = nodes_.back().path_length;
        held_ -= nodes_.back().sleepers.size() * sizeof(Sleeper);
        nodes_.pop_back();
        if (nodes_.empty()) return;
        const auto [entry, is_new] = lost_with_.try_emplace(lost.waiting, lost.spare);
        entry->second = std::max(entry->second, lost.spare);
        hold(is_new * (sizeof(Symbols) + 32));
        const int v = path_[length];
        path_.resize(length);
        put_to_sleep(v, lost, nodes_.back().spare - lost.spare);
    }

    void recall(int v) {
        const Position<W> next = child(v);
        const int credit = read();
        const auto entry = lost_with_.find(next.waiting);
        require(entry != lost_with_.end() && nodes_.back().spare - credit <= entry->second,
                "it recalls what it has not shown");
        put_to_sleep(v, next, credit);
    }

    void read_image() {
        List map(size_);
        for (int& v : map) v = symbol();
        const auto mapped = [&](const Symbols& set) {
            Symbols found;
            set.each([&](int v) { found.add(map[v]); });
            return found;
        };
        Symbols reached;
        for (int v = 0; v < size_; ++v) {
            require(mapped(links_[v]) == links_[map[v]] && mapped(around_[v]) == around_[map[v]],
                    "a map is no automorphism");
            reached.add(map[v]);
        }
        Node& here = nodes_.back();
        require(reached.size() == size_ && mapped(here.waiting) == here.waiting,
                "a map does not keep what has started");
        add_sleeper(here, {mapped(here.latest.gain), here.latest.credit});
    }

    void read_fort() {
        Symbols members;
        for (int count = read(); count--;) members.add(symbol());
        require(!members.empty(), "a fort is empty");
        (around_any(members) - members).each([&](int v) {
            require((around_[v] & members).size() > 1 || (links_[v] & members).empty(), "a hand-over can enter a fort");
        });
        hold(sizeof(Symbols)), forts_.push_back(members);
    }

    void check_pack() {
        const Node& here = nodes_.back();
        const int count = read();
        bool is_lost = count > here.spare;
        Symbols taken;
        for (int i = 0; i < count; ++i) {
            const std::size_t number = read();
            require(number < forts_.size() && (forts_[number] - here.waiting).empty(),
                    "a fort is missing or has started");
            const Symbols choices = forts_[number] - here.barred;
            require((choices & taken).empty(), "two forts can share a head");
            is_lost |= choices.empty();
            taken = taken | choices;
        }
        require(is_lost, "it has too few forts");
    }

    // Every move that is left must be ruled out, or leave so few heads that all ways on can be searched here.
    void queue_moves(Position<W>& from, const std::vector<Sleeper>& sleepers) {
        require((searched_ += size_) <= most_moves_seen && !question_.is_stopped,
                "it leaves more to search than the limit allows");
        by_cost_.clear();
        (linked_ - from.tried - (from.barred & from.waiting)).each([&](int v) {
            const Move move = move_at(from, v);
            if (move.cost() <= from.spare && !move.targets.empty() && move.pays(from.barred) < 1)
                by_cost_.push_back(move.cost() << 16 | v);
        });
        std::sort(by_cost_.begin(), by_cost_.end());
        for (const int key : by_cost_) {
            const int v = key & 0xffff;
            const Move move = move_at(from, v);
            Position<W> next = after(from, move);
            bool is_lost = move.pays(from.barred) >= 1;
            for (auto sleeper = sleepers.rbegin(); next.spare > 1 && !is_lost && sleeper != sleepers.rend();
                 ++sleeper) {
                const int credit = sleeper->credit - move.pays(sleeper->gain);
                if (credit == 1) next.barred = next.barred | sleeper->gain;
                is_lost = credit <= 0;
            }
            require(is_lost || next.spare <= most_spare_to_search, "it closes a node that has an open move");
            if (!is_lost) batches_[next.spare].push_back(next);
            if (move.cost() == 1) from.barred = from.barred | move.fresh;
            from.tried.add(v);
        }
    }

    // Searches on from the positions with so many to spare or fewer, while there are at least `least` of them.
    template <int Spare = most_spare_to_search>
    void search_batches(std::size_t least) {
        for (auto& queued = batches_[Spare]; queued.size() >= least;) {
            const auto first = queued.end() - std::min(queued.size(), Relaxation<W>::capacity);
            const std::vector<Position<W>> batch(first, queued.end());
            queued.erase(first, queued.end());
            for (Position<W>& position : relaxation_.template survivors<Spare>(batch)) {
                close_position(position, around_any(position.waiting) - position.waiting);
                queue_moves(position, {});
                if constexpr (Spare > 0) search_batches<Spare - 1>(Relaxation<W>::capacity);
            }
        }
        if constexpr (Spare > 0) search_batches<Spare - 1>(least);
    }

    const Question& question_;
    const int size_;
    const unsigned char *next_, *const end_;
    std::vector<Symbols> links_, around_, forts_;
    Symbols linked_;
    std::vector<Node> nodes_;
    List path_, by_cost_;
    Paths paths_;
    std::unordered_map<Symbols, int, Symbols> lost_with_;  // the most heads to spare, by the waiting set
    std::array<std::vector<Position<W>>, most_spare_to_search + 1> batches_;
    Relaxation<W> relaxation_;
    std::size_t held_ = 0, searched_ = 0;
};

#if defined(__x86_64__)
__attribute__((target("avx2,bmi,popcnt"), flatten)) Paths run_with_avx2(Checker<2>&& checker) { return checker.run(); }
#endif

Paths check(const Question& question, const nanobind::bytes& piece) {
    const auto *first = static_cast<const unsigned char*>(piece.data()), *end = first + piece.size();
    const nanobind::gil_scoped_release release;
    const std::size_t size = question.links.size();
#if defined(__x86_64__)
    if (size <= 128 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"))
        return run_with_avx2({question, first, end});
#endif
    if (size <= 256) return Checker<4>(question, first, end).run();
    if (size <= 2048) return Checker<32>(question, first, end).run();
    return Checker<most_symbols / 64>(question, first, end).run();
}

}  // namespace

NB_MODULE(_checker, module) {
    module.attr("MOST_SYMBOLS") = most_symbols;
    nanobind::class_<Question>(module, "Question")
        .def("__init__",
             [](Question* self, std::vector<List> links, std::vector<List> others, int width) {
                 require(links.size() <= most_symbols, "there are too many symbols");
                 new (self) Question{std::move(links), std::move(others), width};
             })
        .def("check", &check)
        .def("stop", [](Question& question) { question.is_stopped = true; });
}
