// Small forts: sets that no hand-over can enter, so that each must hold a head.
//
// A set grows from one symbol until no outsider has just one neighbour in it, by a link. Starting
// its members one at a time then shrinks it to a minimal fort.
#include <algorithm>
#include <set>

#include "common/sorting.hpp"
#include "search/search.hpp"

namespace circuitwidth {
namespace {

constexpr int largest_always_finished = 256;

class FortFinder {
public:
    FortFinder(const Graph& graph, std::uint64_t seed)
        : graph_(graph), random_(seed), inside_(graph.size()), touching_(graph.size()), linked_(graph.size()) {}

    // Shrinking a large fort takes quadratic time. If that is cut short, the finder is of no more use.
    std::optional<Symbols> find(int seed_symbol, std::uint64_t most_work, Poll& poll) {
        members_.clear();
        doors_.clear();
        grow(seed_symbol);
        random_.shuffle(members_);
        for (int v : members_) {
            if (size_ > largest_always_finished && (work > most_work || poll.stopped())) return std::nullopt;
            if (inside_[v]) try_without(v);
        }
        Symbols fort;
        for (int v : members_)
            if (inside_[v]) fort.push_back(v), flip(v);
        std::sort(fort.begin(), fort.end());
        return fort;
    }

    std::uint64_t work = 0;

private:
    bool is_door(int v) const { return !inside_[v] && touching_[v] == 1 && linked_[v] == 1; }

    void flip(int v) {
        const int change = inside_[v] ? -1 : 1;
        inside_[v] = !inside_[v];
        size_ += change;
        for (int u : graph_.links(v)) linked_[u] += change;
        for (int u : graph_.neighbours(v)) {
            touching_[u] += change;
            if (is_door(u)) doors_.push_back(u);
        }
        if (is_door(v)) doors_.push_back(v);
        work += 1 + graph_.neighbours(v).size();
    }

    // Doors opened less doors closed by taking v in.
    int harm(int v) {
        int total = -is_door(v);
        for (int u : graph_.links(v)) total += !inside_[u] && touching_[u] == 0;
        for (int u : graph_.neighbours(v)) total -= is_door(u);
        work += graph_.neighbours(v).size();
        return total;
    }

    void grow(int first) {
        members_.push_back(first);
        flip(first);
        while (!doors_.empty()) {
            std::swap(doors_[random_.below(doors_.size())], doors_.back());
            const int door = doors_.back();
            doors_.pop_back();
            if (!is_door(door)) continue;
            const auto noisy_harm = [&](int v) { return 4 * harm(v) + static_cast<int>(random_.below(6)); };
            int best = door, least = noisy_harm(door);
            for (int u : graph_.neighbours(door)) {
                if (inside_[u]) continue;
                const int score = noisy_harm(u);
                if (score < least) best = u, least = score;
            }
            members_.push_back(best);
            flip(best);
        }
    }

    // Starts v and all that follows from it; puts them back if no fort is left.
    void try_without(int v) {
        doors_.clear();
        Symbols started{v};
        flip(v);
        while (!doors_.empty()) {
            const int door = doors_.back();
            doors_.pop_back();
            if (!is_door(door)) continue;
            const Span links = graph_.links(door);
            started.push_back(*std::find_if(links.begin(), links.end(), [&](int u) { return inside_[u]; }));
            flip(started.back());
        }
        if (size_ == 0)
            for (int u : started) flip(u);
    }

    const Graph& graph_;
    Random random_;
    std::vector<char> inside_;
    std::vector<int> touching_, linked_;  // members among each symbol's neighbours, and among its links
    Symbols members_, doors_;
    int size_ = 0;
};

}  // namespace

std::vector<Symbols> small_forts(const Graph& graph, std::uint64_t work, std::uint64_t seed, Poll& poll) {
    FortFinder finder(graph, seed);
    std::set<Symbols> found;
    for (int v = 0; v < graph.size() && finder.work < work && !poll.stopped(); v = (v + 1) % graph.size()) {
        const std::optional<Symbols> fort = finder.find(v, work, poll);
        if (!fort) break;
        found.insert(*fort);
    }
    std::vector<Symbols> forts(found.begin(), found.end());
    sort_by(forts, [](const Symbols& fort) { return fort.size(); });
    return forts;
}

}  // namespace circuitwidth
