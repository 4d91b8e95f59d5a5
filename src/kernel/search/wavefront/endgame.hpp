// The last heads of the wavefront. Positions wait in a queue for each number of heads to spare, until there are enough
// for a batch. So a move counts as lost before its search has run, which is sound once all have.
#pragma once

#include <memory>
#include <optional>

#include "search/board.hpp"
#include "search/wavefront/children.hpp"
#include "search/wavefront/reach.hpp"

namespace circuitwidth {

template <class Set>
struct Position {
    Set waiting, heads;
    Set barred;  // no further head is among these
    Set tried;   // the move at each of these loses, until a hand-over starts a symbol around it
};

using Queues = std::array<Queue, Batch::most_spare + 1>;

class Endgame {
public:
    Endgame(const Graph& graph, const std::vector<SetsOfSymbol>& sets, Meter& meter);
    ~Endgame();

    int reach() const { return reach_.spare(); }

    // Queues the position that the payment leads to.
    template <class Set>
    void add(const Position<Set>& from, const Payment<Set>& payment, const Set& barred, const Set& tried, int spare) {
        std::uint64_t* const place = next_place(spare);
        const Set heads = payment.heads();
        for (int i = 0; i < words_ && i < heads.size(); ++i) {
            place[Queue::offset(Queue::waiting, i)] = from.waiting.words[i] & ~payment.fresh.words[i];
            place[Queue::offset(Queue::heads, i)] = from.heads.words[i] | heads.words[i];
            place[Queue::offset(Queue::barred, i)] = barred.words[i];
            place[Queue::offset(Queue::tried, i)] = tried.words[i];
        }
        if (queue_of(spare).size == Lanes::in_all) search_full(spare);
    }

    void finish();
    void win(Symbols heads);

    std::optional<Symbols> winning_heads;

private:
    Queue& queue_of(int spare) { return (*queues_)[spare]; }
    std::uint64_t* next_place(int spare);
    void make_queues(int spare);
    void search_full(int spare);
    void search(int spare);
    void look_for_a_win(Queue& queue);
    void queue_children(int spare, int left);
    void keep_unclosed(Queue& queue);

    const Graph& graph_;
    const std::vector<SetsOfSymbol>& sets_;
    const int words_;  // of a set
    Meter& meter_;
    Reach reach_;
    std::optional<Batch> batch_;
    std::unique_ptr<Queues> queues_;  // none until the first position comes
};

}  // namespace circuitwidth
