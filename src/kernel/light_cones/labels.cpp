#include "light_cones/labels.hpp"

#include "common/sorting.hpp"

namespace circuitwidth {
namespace {

constexpr int most_compared = 16;  // nodes of a cell, for the preferred one; all of them would take quadratic time

// A cell is a range of the order, and is known by its start.
class Partition {
public:
    explicit Partition(const ColouredGraph& graph)
        : graph_(graph),
          size_(static_cast<int>(graph.colours.size())),
          order_(size_),
          place_(size_),
          cell_(size_),
          end_(size_, size_),
          marked_(size_),
          is_waiting_(size_),
          weight_(graph.colours) {
        for (int v = 0; v < size_; ++v) order_[v] = place_[v] = v;
        marked_[0] = size_;
        wait(0);
        split(0);
    }

    Symbols discrete() {
        refine();
        for (int cell = 0; cell < size_; ++cell)
            while (end_[cell] > cell + 1) {
                int chosen = order_[cell];
                for (int i = cell; i < std::min(end_[cell], cell + most_compared); ++i)
                    if (graph_.preferences[order_[i]] < graph_.preferences[chosen]) chosen = order_[i];
                mark(chosen);
                weight_[chosen] = 1;
                split(cell);
                refine();
            }
        return order_;
    }

private:
    void wait(int cell) {
        if (!is_waiting_[cell]) waiting_.push_back(cell);
        is_waiting_[cell] = true;
    }

    // Marked nodes gather at the end of their cell, so that splitting it costs nothing for the others.
    void mark(int v) {
        const int target = end_[cell_[v]] - ++marked_[cell_[v]];
        const int other = order_[target];
        std::swap(order_[target], order_[place_[v]]);
        std::swap(place_[other], place_[v]);
    }

    void refine() {
        while (!waiting_.empty()) {
            const int splitter = waiting_.back();
            waiting_.pop_back();
            is_waiting_[splitter] = false;
            touched_.clear();
            for (int i = splitter; i < end_[splitter]; ++i)
                for (int arc = graph_.first_arc[order_[i]]; arc < graph_.first_arc[order_[i] + 1]; ++arc) {
                    const int v = graph_.targets[arc];
                    if (end_[cell_[v]] == cell_[v] + 1) continue;
                    if (!weight_[v]) touched_.push_back(v);
                    weight_[v] += std::uint64_t{1} << 20 * graph_.roles[arc];
                }
            cells_.clear();
            for (int v : touched_) {
                if (!marked_[cell_[v]]) cells_.push_back({cell_[v], 0});
                mark(v);
            }
            sort_keyed(cells_);
            for (const Keyed& cell : cells_) split(static_cast<int>(cell.key));
        }
    }

    // By the weights of its marked nodes. The largest piece tells nothing that the others and the whole do not.
    void split(int cell) {
        const int end = end_[cell], first_marked = end - marked_[cell];
        marked_[cell] = 0;
        members_.clear();
        for (int i = first_marked; i < end; ++i) {
            const int v = order_[i];
            members_.push_back({static_cast<std::int64_t>(weight_[v]), static_cast<std::uint64_t>(v)});
            weight_[v] = 0;
        }
        sort_keyed(members_);
        int piece = cell;
        for (int i = first_marked; i < end; ++i) {
            const Keyed* member = &members_[i - first_marked];
            if (i == first_marked || member->key != member[-1].key) {
                end_[piece] = i;
                piece = i;
            }
            const int v = order_[i] = static_cast<int>(member->value);
            place_[v] = i;
            cell_[v] = piece;
        }
        end_[piece] = end;
        int spared = cell;
        for (piece = cell; piece < end && !is_waiting_[cell]; piece = end_[piece])
            if (end_[piece] - piece > end_[spared] - spared) spared = piece;
        for (piece = cell; piece < end; piece = end_[piece])
            if (piece != spared) wait(piece);
    }

    const ColouredGraph& graph_;
    const int size_;
    Symbols order_, place_, cell_, end_, marked_, is_waiting_, waiting_, touched_;
    std::vector<std::uint64_t> weight_;
    std::vector<Keyed> cells_, members_;
};

}  // namespace

Symbols canonical_order(const ColouredGraph& graph) { return Partition(graph).discrete(); }

}  // namespace circuitwidth
