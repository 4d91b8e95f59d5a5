// The instructions of a piece: one function for each, in the order of the table in docs/proofs.md.
#include "rules.hpp"

#include <algorithm>
#include <unordered_map>

#include "last_heads.hpp"
#include "sets.hpp"

namespace checker {
namespace {

enum class Instruction { start, enter, close, defer, assume, known, image, fort, pack, skip };

constexpr int entered = -1;  // in a path, in place of a credit
constexpr std::size_t most_bytes_held = std::size_t{1} << 30;

class Reader {
public:
    Reader(const Question& question, const unsigned char* bytes, std::size_t length)
        : question_(question), next_(bytes), end_(bytes + length) {}

    int number() {
        require(end_ - next_ >= 2, "it ends too soon");
        require(!question_.is_stopped, "the check was stopped");
        const int value = next_[0] | next_[1] << 8;
        next_ += 2;
        return value;
    }

    int symbol() {
        const int v = number();
        require(v < question_.size(), "it names a symbol that is not there");
        return v;
    }

    Instruction instruction() { return static_cast<Instruction>(number()); }
    bool is_at_end() const { return next_ == end_; }

private:
    const Question& question_;
    const unsigned char* next_;
    const unsigned char* const end_;
};

template <class Set>
class Piece {
    struct Node {
        Position<Set> position;
        std::size_t path_length = 0;  // before it was entered
        std::vector<Sleeper<Set>> sleepers = {};
        Sleeper<Set> latest = {{}, 1};  // of the move that was last put to sleep here
    };

public:
    Piece(const Question& question, Reader reader) : reader_(reader), graph_(question), last_heads_(question, graph_) {
        stack_.push_back({graph_.root(question)});
    }

    Paths check() {
        while (stack_.size() >= start_depth_) obey(reader_.instruction());
        require(reader_.is_at_end(), "it goes on after its end");
        last_heads_.search_all();
        return std::move(paths_);
    }

private:
    void obey(Instruction instruction) {
        if (instruction == Instruction::enter) return enter();
        if (instruction == Instruction::image) return image();
        if (instruction == Instruction::skip) return skip();
        if (has_started()) {
            if (instruction == Instruction::close) return close();
            if (instruction == Instruction::defer) return defer();
            if (instruction == Instruction::known) return known();
            if (instruction == Instruction::fort) return fort();
            if (instruction == Instruction::pack) return pack();
        } else {
            if (instruction == Instruction::start) return start();
            if (instruction == Instruction::assume) return assume();
        }
        reject("an instruction is unknown or out of place");
    }

    // The caller checks that the path is open.
    void start() {
        paths_.started_from = path_;
        start_depth_ = stack_.size();
    }

    void enter() {
        const int v = reader_.symbol();
        const Move<Set> move = graph_.move_at(top().position, v);
        Node next{child(v), path_.size()};
        for (const Sleeper<Set>& sleeper : top().sleepers)
            add_sleeper(next, sleeper.gain, sleeper.credit - move.pays(sleeper.gain));
        stack_.push_back(std::move(next));
        extend_path(v, entered);
    }

    void close() {
        last_heads_.require_lost(top().position, top().sleepers);
        leave();
    }

    void defer() {
        hold(8 * path_.size() + 64);
        paths_.deferred.push_back(path_);
        leave();
    }

    void assume() {
        const int v = reader_.symbol();
        const Position<Set> lost = child(v);
        put_to_sleep(v, lost, reader_.number());
    }

    void known() {
        const int v = reader_.symbol();
        const Position<Set> lost = child(v);
        const int credit = reader_.number();
        const auto earlier = most_spare_lost_.find(lost.waiting);
        require(earlier != most_spare_lost_.end() && earlier->second >= top().position.spare - credit,
                "it recalls what it has not shown");
        put_to_sleep(v, lost, credit);
    }

    void image() {
        List map(graph_.size);
        for (int& v : map) v = reader_.symbol();
        for (int v = 0; v < graph_.size; ++v) {
            const bool keeps_links = mapped(graph_.links[v], map) == graph_.links[map[v]];
            const bool keeps_edges = mapped(graph_.around[v], map) == graph_.around[map[v]];
            require(keeps_links && keeps_edges, "a map is no automorphism");
        }
        const Set& waiting = top().position.waiting;
        require(mapped(graph_.everything, map) == graph_.everything && mapped(waiting, map) == waiting,
                "a map does not keep what has started");
        add_sleeper(top(), mapped(top().latest.gain, map), top().latest.credit);
    }

    void fort() {
        Set members;
        for (int left = reader_.number(); left > 0; --left) members.add(reader_.symbol());
        require(!members.is_empty(), "a fort is empty");
        (graph_.around_any(members) - members).each([&](int outside) {
            const bool touches_several = (graph_.around[outside] & members).size() > 1;
            require(touches_several || (graph_.links[outside] & members).is_empty(), "a hand-over can enter a fort");
        });
        hold(sizeof(Set));
        forts_.push_back(members);
    }

    void pack() {
        const Position<Set>& here = top().position;
        const int count = reader_.number();
        bool has_barred_fort = false;
        Set taken;
        for (int i = 0; i < count; ++i) {
            const std::size_t number = reader_.number();
            require(number < forts_.size() && (forts_[number] - here.waiting).is_empty(),
                    "a fort is missing or has started");
            const Set choices = forts_[number] - here.barred;
            require((choices & taken).is_empty(), "two forts can share a head");
            if (choices.is_empty()) has_barred_fort = true;
            taken |= choices;
        }
        require(count > here.spare || has_barred_fort, "it has too few forts");
        leave();
    }

    void skip() {
        const int v = reader_.symbol();
        const Move<Set> move = graph_.move_at(top().position, v);
        require(move.exists(), "it names a move that is not there");
        require(is_ruled_out(move), "it skips a move that no sleeper rules out");
        top().position.tried.add(v);
    }

    // The node is lost, or is left to another piece.
    void leave() {
        const Position<Set> lost = top().position;
        const std::size_t path_length = top().path_length;
        bytes_held_ -= top().sleepers.size() * sizeof(Sleeper<Set>);
        stack_.pop_back();
        if (stack_.empty()) return;
        const auto [earlier, is_new] = most_spare_lost_.try_emplace(lost.waiting, lost.spare);
        if (is_new) hold(sizeof(Set) + 32);
        earlier->second = std::max(earlier->second, lost.spare);
        const int v = path_[path_length];
        path_.resize(path_length);
        put_to_sleep(v, lost, top().position.spare - lost.spare);
    }

    // `lost` is the child of the move at v.
    void put_to_sleep(int v, const Position<Set>& lost, int credit) {
        Node& here = top();
        require(credit <= here.position.spare - lost.spare, "a credit is above the cost of its move");
        here.latest = {here.position.waiting - lost.waiting, credit};
        add_sleeper(here, here.latest.gain, credit);
        here.position.tried.add(v);
        hold(16);
        extend_path(v, credit);
    }

    // To drop a sleeper is always sound. One is dropped when no move that is allowed can ever use up its credit.
    void add_sleeper(Node& node, const Set& gain, int credit) {
        if (credit == 1) {
            node.position.barred |= gain;
        } else if (credit <= node.position.spare && credit <= (gain & node.position.waiting).size()) {
            hold(sizeof(Sleeper<Set>));
            node.sleepers.push_back({gain, credit});
        }
    }

    bool is_ruled_out(const Move<Set>& move) {
        if (move.pays(top().position.barred) >= 1) return true;
        const std::vector<Sleeper<Set>>& sleepers = top().sleepers;
        for (auto sleeper = sleepers.rbegin(); sleeper != sleepers.rend(); ++sleeper)  // the latest are the likeliest
            if (move.pays(sleeper->gain) >= sleeper->credit) return true;
        return false;
    }

    Position<Set> child(int v) {
        const Position<Set>& here = top().position;
        const Move<Set> move = graph_.move_at(here, v);
        require(move.exists() && move.cost() <= here.spare, "it makes a move that is not allowed");
        Position<Set> next = graph_.unclosed_child(here, move, move.cost());
        graph_.close(next, move.fresh);
        return next;
    }

    static Set mapped(const Set& set, const List& map) {
        Set images;
        set.each([&](int v) { images.add(map[v]); });
        return images;
    }

    void extend_path(int v, int credit) {
        path_.push_back(v);
        path_.push_back(credit);
    }

    void hold(std::size_t bytes) {
        bytes_held_ += bytes;
        require(bytes_held_ <= most_bytes_held, "it needs over 1 GB, which is the limit");
    }

    Node& top() { return stack_.back(); }
    bool has_started() const { return start_depth_ > 0; }

    Reader reader_;
    const Graph<Set> graph_;
    LastHeads<Set> last_heads_;
    std::vector<Node> stack_;
    std::size_t start_depth_ = 0;  // of the stack at `start`
    List path_;
    Paths paths_;
    std::vector<Set> forts_;
    std::unordered_map<Set, int, typename Set::Hash> most_spare_lost_;  // by the waiting set of each node that was left
    std::size_t bytes_held_ = 0;
};

}  // namespace

Paths check_piece(const Question& question, const unsigned char* bytes, std::size_t length) {
    const Reader reader(question, bytes, length);
    if (question.size() <= SetOf<2>::capacity) return Piece<SetOf<2>>(question, reader).check();
    if (question.size() <= SetOf<4>::capacity) return Piece<SetOf<4>>(question, reader).check();
    if (question.size() <= SetOf<32>::capacity) return Piece<SetOf<32>>(question, reader).check();
    return Piece<SetOf<most_symbols / 64>>(question, reader).check();
}

}  // namespace checker
