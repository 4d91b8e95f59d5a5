// Conflict-driven clause learning as in MiniSat (Eén and Sörensson), with Glucose's measure of a lemma's worth.
// It is our own because the axioms must come on demand, and each lemma with the clauses that it follows from.
#include "common/sorting.hpp"
#include "search/clauses/activity.hpp"
#include "search/clauses/axioms.hpp"

namespace circuitwidth {
namespace {

constexpr int steps_per_effort = 330;
constexpr int conflicts_per_restart = 100;  // times the Luby sequence
constexpr int first_forgetting = 2000, later_forgetting = 300, levels_always_kept = 3, levels_kept_while_used = 6;
constexpr std::size_t full_piece = 1 << 24;

class Learner final : public Clauses {
    struct Watch {
        Clause* clause;
        int other;  // if this literal of it is true, there is no need to look
    };
    enum Mark : char { unseen, seen, redundant, needed };
    enum Instruction { learn, forget };

public:
    Learner(const Graph& graph, LinkModel model, const std::vector<Symbols>& wires, const Lemmas& lemmas,
            bool writes_pieces)
        : size_(graph.size()), writes_pieces_(writes_pieces), axioms_(graph, std::move(model)),
          trail_(axioms_.variables()), activity_(axioms_.variables()), watches_(2 * axioms_.variables()),
          marks_(axioms_.variables()), is_negated_(axioms_.variables(), true) {
        prefer(wires);
        axioms_.for_each_clause([&](Clause clause) { assume(std::move(clause)); });
        for (const auto& [number, literals] : lemmas) {
            for (int literal : literals) watches_.at(literal);
            assume({Source::lemma, literals, number, levels_always_kept + 1});
            next_number_ = std::max(next_number_, number + 1);
        }
        axioms_.forbid_large_wastes(trail_);
    }

    std::uint64_t run(std::uint64_t effort, Poll& poll) override {
        std::uint64_t& steps = axioms_.steps;
        for (steps = 0; !is_refuted_ && !heads_;) {
            const bool is_consistent = !std::exchange(starts_in_conflict_, false) && propagate();
            if (!trail_.depth()) write_units();
            if (!is_consistent) resolve_conflict();
            else if (steps / steps_per_effort >= effort || piece_.size() >= full_piece || poll.stopped()) break;
            else if (conflicts_ >= next_restart_) restart();
            else decide();
        }
        return 1 + steps / steps_per_effort;
    }

    bool is_refuted() const override { return is_refuted_; }
    std::optional<Symbols> heads() const override { return heads_; }
    std::vector<unsigned char> take_piece() override { return std::exchange(piece_, {}); }

    Lemmas lemmas() const override {
        Lemmas kept = units_;
        for (const auto& clause : clauses_)
            if (clause->source == Source::lemma) kept.emplace_back(clause->number, clause->literals);
        return kept;
    }

private:
    void prefer(const std::vector<Symbols>& wires) {
        for (const Symbols& wire : wires) {
            is_negated_.at(axioms_.head(wire.at(0)) >> 1) = is_negated_.at(axioms_.tail(wire.back()) >> 1) = false;
            for (std::size_t i = 1; i < wire.size(); ++i)
                for (int arc : axioms_.groups.at(2 * wire[i]))
                    if (axioms_.is_arc(arc) && axioms_.source(arc) == wire[i - 1])
                        is_negated_[arc >> 1] = is_negated_[arc / 6 * 3] = false;
        }
    }

    // Before anything has been propagated.
    void assume(Clause clause) {
        if (clause.literals.empty()) throw std::invalid_argument("a clause is empty");
        Clause& kept = keep(std::move(clause));
        if (kept.literals.size() == 1 && !trail_.is_true(kept.literals[0]))
            starts_in_conflict_ |= !trail_.imply(kept.literals[0], kept);
    }

    Clause& keep(Clause clause) {
        Clause& kept = *clauses_.emplace_back(std::make_unique<Clause>(std::move(clause)));
        for (int i = 0; i < 2 && kept.literals.size() > 1; ++i)
            watches_[kept.literals[i]].push_back({&kept, kept.literals[1 - i]});
        return kept;
    }

    // The order in time is the dearest, so it comes last.
    bool propagate() {
        while (ordered_ < trail_.literals.size()) {
            while (propagated_ < trail_.literals.size()) {
                const int literal = trail_.literals[propagated_++];
                if (!axioms_.propagate(trail_, literal) || !visit_watches(literal ^ 1)) return false;
            }
            const int literal = trail_.literals[ordered_++];
            if (axioms_.is_arc(literal) && !axioms_.order_in_time(trail_, literal)) return false;
        }
        return true;
    }

    bool visit_watches(int falsified) {
        std::vector<Watch>& watches = watches_[falsified];
        axioms_.steps += 10 + 3 * watches.size();
        bool is_consistent = true;
        std::size_t kept = 0;
        for (Watch watch : watches) {
            if (is_consistent && !trail_.is_true(watch.other)) {
                std::vector<int>& literals = watch.clause->literals;
                if (literals[0] == falsified) std::swap(literals[0], literals[1]);
                watch.other = literals[0];
                if (!trail_.is_true(watch.other)) {
                    const auto open =
                        std::find_if(literals.begin() + 2, literals.end(), [&](int l) { return !trail_.is_false(l); });
                    axioms_.steps += 5 + (open - literals.begin()) / 2;
                    if (open != literals.end()) {
                        std::swap(literals[1], *open);
                        watches_[literals[1]].push_back(watch);
                        continue;
                    }
                    is_consistent = trail_.imply(watch.other, *watch.clause);
                }
            }
            watches[kept++] = watch;
        }
        watches.resize(kept);
        return is_consistent;
    }

    void decide() {
        while (!activity_.empty())
            if (const int v = activity_.take(); trail_.is_open(2 * v)) return trail_.decide(2 * v + is_negated_[v]);
        heads_.emplace();
        for (int v = 0; v < size_; ++v)
            if (trail_.is_true(axioms_.head(v))) heads_->push_back(v);
    }

    void resolve_conflict() {
        ++conflicts_;
        if (!trail_.depth()) {
            write_lemma({}, {}, trail_.conflict);
            is_refuted_ = true;
            return;
        }
        Clause lemma = first_cut();
        std::sort(resolved_.begin(), resolved_.end(), [&](int a, int b) { return trail_.place[a] < trail_.place[b]; });
        lemma.number = write_lemma(lemma.literals, resolved_, trail_.conflict);
        std::vector<int>& literals = lemma.literals;
        const auto level = [&](int literal) { return trail_.level[literal >> 1]; };
        std::sort(literals.begin() + 1, literals.end(),
                  [&](int a, int b) { return trail_.place[a >> 1] > trail_.place[b >> 1]; });
        for (std::size_t i = 1; i < literals.size(); ++i) lemma.levels += level(literals[i]) != level(literals[i - 1]);
        back_to(literals.size() > 1 ? level(literals[1]) : 0);
        Clause& kept = keep(std::move(lemma));
        trail_.imply(kept.literals[0], kept);
        activity_.decay();
    }

    // Resolves until one literal of the last level is left, and then drops those that the others imply.
    Clause first_cut() {
        Clause lemma{Source::lemma, {0}};
        resolved_.clear();
        int open = 0, place = static_cast<int>(trail_.literals.size());
        for (const Trail::Reason* reason = &trail_.conflict;;) {
            if (reason->clause) reason->clause->is_used = true;
            for (int literal : trail_.literals_of(*reason)) {
                const int v = literal >> 1;
                if (marks_[v] || !trail_.level[v]) continue;
                mark(v, seen), activity_.bump(v);
                if (trail_.level[v] == trail_.depth()) ++open;
                else lemma.literals.push_back(literal);
            }
            while (!marks_[trail_.literals[--place] >> 1]) continue;
            if (--open == 0) break;
            resolved_.push_back(trail_.literals[place] >> 1);
            reason = &trail_.reason(resolved_.back());
        }
        lemma.literals[0] = trail_.literals[place] ^ 1;
        const auto is_dropped = [&](int literal) { return follows(literal >> 1, 0); };
        lemma.literals.erase(std::remove_if(lemma.literals.begin() + 1, lemma.literals.end(), is_dropped),
                             lemma.literals.end());
        axioms_.steps += 40 * marked_.size();
        for (; !marked_.empty(); marked_.pop_back()) marks_[marked_.back()] = unseen;
        return lemma;
    }

    bool follows(int v, int depth) {
        constexpr int deepest = 30;
        bool is_implied = !trail_.is_decided(v) && depth < deepest;
        for (int literal : trail_.literals_of(trail_.reason(v))) {
            const int u = literal >> 1;
            if (!is_implied) break;
            if (u != v && trail_.level[u]) is_implied = marks_[u] ? marks_[u] != needed : follows(u, depth + 1);
        }
        if (is_implied) resolved_.push_back(v);
        if (depth) mark(v, is_implied ? redundant : needed);
        return is_implied;
    }

    void mark(int v, Mark mark) { marks_[v] = mark, marked_.push_back(v); }

    void back_to(int level) {
        trail_.back_to(level, [&](int literal) {
            if (trail_.literals.size() <= propagated_) axioms_.undo(literal);
            is_negated_[literal >> 1] = literal & 1;
            activity_.restore(literal >> 1);
        });
        propagated_ = std::min(propagated_, trail_.literals.size());
        ordered_ = std::min(ordered_, propagated_);
    }

    void restart() {
        back_to(0);
        // Knuth's way to the Luby sequence.
        if ((luby_count_ & -luby_count_) == luby_term_) ++luby_count_, luby_term_ = 1;
        else luby_term_ *= 2;
        next_restart_ = conflicts_ + conflicts_per_restart * luby_term_;
        if (conflicts_ >= next_forgetting_) forget_some();
    }

    void forget_some() {
        next_forgetting_ = conflicts_ + first_forgetting + later_forgetting * ++forgettings_;
        std::vector<Clause*> doubtful;
        for (const auto& clause : clauses_)
            if (clause->levels > levels_always_kept &&
                !(std::exchange(clause->is_used, false) && clause->levels <= levels_kept_while_used))
                doubtful.push_back(clause.get());
        sort_by(doubtful, [](const Clause* clause) { return -clause->levels; });
        doubtful.resize(doubtful.size() * 3 / 5);
        for (Clause* clause : doubtful) clause->is_forgotten = true, put(forget), put(clause->number);
        for (auto& watches : watches_)
            watches.erase(
                std::remove_if(watches.begin(), watches.end(), [](Watch w) { return w.clause->is_forgotten; }),
                watches.end());
        clauses_.erase(
            std::remove_if(clauses_.begin(), clauses_.end(), [](auto& clause) { return clause->is_forgotten; }),
            clauses_.end());
    }

    // The checker takes a lemma of one literal for granted from then on, so its reason may be forgotten.
    void write_units() {
        for (; written_units_ < trail_.literals.size(); ++written_units_) {
            const int literal = trail_.literals[written_units_];
            const Trail::Reason& reason = trail_.reason(literal >> 1);
            if (reason.source != Source::lemma || trail_.literals_of(reason).size() > 1)
                units_.push_back({write_lemma({literal}, {}, reason), {literal}});
        }
    }

    std::uint32_t write_lemma(const std::vector<int>& literals, const std::vector<int>& resolved,
                              const Trail::Reason& last) {
        if (writes_pieces_) {
            put(learn), put(next_number_), put_all(literals), put(resolved.size() + 1);
            for (int v : resolved) put_reason(trail_.reason(v));
            put_reason(last);
        }
        return next_number_++;
    }

    void put_reason(const Trail::Reason& reason) {
        put(static_cast<int>(reason.source));
        if (reason.source == Source::lemma) put(reason.clause->number);
        else put_all(trail_.literals_of(reason));
    }

    template <class Literals>
    void put_all(const Literals& literals) {
        put(literals.size());
        for (int literal : literals) put(literal);
    }

    void put(std::size_t number) {
        for (int byte = 0; byte < 4 && writes_pieces_; ++byte) piece_.push_back(number >> 8 * byte & 255);
    }

    const int size_;
    const bool writes_pieces_;
    Axioms axioms_;
    Trail trail_;
    Activity activity_;
    std::vector<std::unique_ptr<Clause>> clauses_;
    Lemmas units_;
    std::vector<std::vector<Watch>> watches_;  // by literal
    std::vector<Mark> marks_;
    std::vector<char> is_negated_;  // when it last had a value
    std::vector<int> marked_, resolved_;
    std::size_t propagated_ = 0, ordered_ = 0, written_units_ = 0;
    std::uint64_t conflicts_ = 0, next_restart_ = conflicts_per_restart, luby_count_ = 1, luby_term_ = 1;
    std::uint64_t next_forgetting_ = first_forgetting, forgettings_ = 0;
    std::uint32_t next_number_ = 0;
    bool starts_in_conflict_ = false, is_refuted_ = false;
    std::optional<Symbols> heads_;
    std::vector<unsigned char> piece_;
};

}  // namespace

std::unique_ptr<Clauses> make_clauses(const Graph& graph, LinkModel model, const std::vector<Symbols>& wires,
                                      const Lemmas& lemmas, bool writes_pieces) {
    for (const auto& [u, v] : model.links) graph.require_symbols({u, v});
    for (const Symbols& fort : model.forts) graph.require_symbols(fort);
    if (model.most_waste < 0) throw std::invalid_argument("counting alone answers this");
    return std::make_unique<Learner>(graph, std::move(model), wires, lemmas, writes_pieces);
}

}  // namespace circuitwidth
