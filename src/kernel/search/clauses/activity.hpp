// The variables in a heap, those of recent conflicts on top (VSIDS, from Moskewicz and others).
#pragma once

#include <vector>

namespace circuitwidth {

class Activity {
public:
    explicit Activity(int variables) : scores_(variables), places_(variables, -1) {
        for (int v = 0; v < variables; ++v) restore(v);
    }

    bool empty() const { return heap_.empty(); }

    void restore(int v) {
        if (places_[v] >= 0) return;
        heap_.push_back(v);
        raise(v, static_cast<int>(heap_.size()) - 1);
    }

    void bump(int v) {
        if ((scores_[v] += bump_) > largest) {
            for (double& score : scores_) score /= largest;
            bump_ /= largest;
        }
        if (places_[v] >= 0) raise(v, places_[v]);
    }

    void decay() { bump_ /= decay_per_conflict; }

    int take() {
        const int top = heap_[0], moved = heap_.back(), size = static_cast<int>(heap_.size()) - 1;
        int place = 0;
        for (int child; (child = 2 * place + 1) < size; place = child) {
            child += child + 1 < size && scores_[heap_[child + 1]] > scores_[heap_[child]];
            if (scores_[heap_[child]] <= scores_[moved]) break;
            put(heap_[child], place);
        }
        put(moved, place);
        heap_.pop_back();
        places_[top] = -1;
        return top;
    }

private:
    static constexpr double largest = 1e100, decay_per_conflict = 0.95;

    void put(int v, int place) { heap_[place] = v, places_[v] = place; }

    void raise(int v, int place) {
        for (; place && scores_[heap_[(place - 1) / 2]] < scores_[v]; place = (place - 1) / 2)
            put(heap_[(place - 1) / 2], place);
        put(v, place);
    }

    std::vector<double> scores_;
    std::vector<int> places_, heap_;
    double bump_ = 1;
};

}  // namespace circuitwidth
