// Rules out positions with few heads to spare, 256 at a time: each has one bit of every row.
//
// With one head to spare, make every move of cost 1 at once. If even that leaves a symbol waiting, no single move can
// finish. With more, go on from there, and let each move act in the round in which its cost would have been paid.
#pragma once

#include "common/row.hpp"
#include "search/wavefront/meter.hpp"

namespace circuitwidth {

// Sets of symbols, one for each position of a batch.
class Column {
public:
    explicit Column(int words) : rows_(64 * words) {}

    template <class Set>
    void put(int position, const Set& set) {
        for (int i = 0; i < set.size(); ++i) rows_[64 * i + position / 4].words[position % 4] = set.words[i];
    }
    template <class Set>
    void get(int position, Set& set) const {
        for (int i = 0; i < set.size(); ++i) set.words[i] = rows_[64 * i + position / 4].words[position % 4];
    }

private:
    friend class Lookahead;
    std::vector<Row> rows_;
};

class Lookahead {
public:
    static constexpr int most_spare = 3;  // with more, it rules out too few

    explicit Lookahead(const Graph& graph) : graph_(graph) {}

    // Closes `waiting`, and lists those of the first `count` positions that it cannot rule out.
    void sift(Column& waiting, const Column& barred, const Column& tried, int count, int spare, Symbols& left,
              Meter& meter);

private:
    Row handing_over(int v) const;
    void close(Meter& meter);
    template <int Dearest>
    void choose_moves(int round);
    void make_moves(int round);

    const Graph& graph_;
    // A row for each symbol.
    std::vector<Row> waiting_, before_, barred_, tried_, moving_;
    Symbols is_queued_, ring_;
};

}  // namespace circuitwidth
