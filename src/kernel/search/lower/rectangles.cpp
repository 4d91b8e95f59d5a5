// Heavy rectangles: sets R and K, each symbol of R adjacent or equal to each of K, with much weight on links from R to
// K.
//
// Around a link uv, R lies within the neighbours of v and K within those of u. A local search adds a symbol to one
// side, drops from the other what that rules out, and then takes in all that fits.
#include <algorithm>
#include <array>
#include <bitset>

#include "search/search.hpp"

namespace circuitwidth {
namespace {

constexpr std::size_t most_per_side = 128;
using Side = std::bitset<most_per_side>;
using Sides = std::array<Side, 2>;

class Neighbourhood {
public:
    Neighbourhood(const Graph& graph, const std::vector<std::vector<double>>& weights, Random& random)
        : graph_(graph), weights_(weights), random_(random), place_(graph.size(), -1) {}

    void move_to(int u, int v) {
        list(symbols_[0], u, v), list(symbols_[1], v, u);
        arcs_.clear();
        for (int side : {0, 1}) fits_[side].assign(symbols_[side].size(), Side());
        for (std::size_t j = 0; j < symbols_[1].size(); ++j) place_[symbols_[1][j]] = j;
        for (std::size_t i = 0; i < symbols_[0].size(); ++i) {
            const int from = symbols_[0][i];
            const auto fit = [&](int j) { fits_[0][i][j] = fits_[1][j][i] = true; };
            if (place_[from] >= 0) fit(place_[from]);
            std::size_t index = 0;
            for (int to : graph_.neighbours(from)) {
                const double weight = index < weights_[from].size() ? weights_[from][index++] : 0;
                if (place_[to] < 0) continue;
                fit(place_[to]);
                if (weight > 0) arcs_.push_back({static_cast<int>(i), place_[to], weight});
            }
            work += graph_.neighbours(from).size();
        }
        for (int to : symbols_[1]) place_[to] = -1;
    }

    // From a star at one end of the link, after a few random moves.
    std::pair<double, Rectangle> climb() {
        const int first = random_.below(2);
        Sides best = with(first, 0, fits_[first][0]);
        for (int kicks = random_.below(3); kicks--;) {
            const int side = random_.below(2);
            best = with(side, random_.below(symbols_[side].size()), best[!side]);
        }
        double heaviest = weight_of(best);
        for (double before = -1; before < heaviest;) {
            before = heaviest;
            const Sides now = best;
            for (int side : {0, 1})
                for (std::size_t i = 0; i < symbols_[side].size(); ++i) {
                    if (now[side][i]) continue;
                    const Sides next = with(side, i, now[!side]);
                    if (const double weight = weight_of(next); weight > heaviest) heaviest = weight, best = next;
                }
        }
        return {heaviest, std::minmax(members(0, best), members(1, best))};
    }

    std::uint64_t work = 0;

private:
    struct Arc {
        int from, to;
        double weight;
    };

    // `first`, then `centre` and its other neighbours, or a sample of them.
    void list(Symbols& symbols, int first, int centre) {
        symbols.clear();
        for (int v : graph_.neighbours(centre))
            if (v != first) symbols.push_back(v);
        if (symbols.size() > most_per_side - 2) random_.shuffle(symbols), symbols.resize(most_per_side - 2);
        symbols.insert(symbols.begin(), {first, centre});
    }

    Sides with(int side, std::size_t added, const Side& other) {
        Sides sides;
        sides[!side] = other & fits_[side][added];
        for (std::size_t i = 0; i < symbols_[side].size(); ++i)
            sides[side][i] = (sides[!side] & ~fits_[side][i]).none();
        work += symbols_[side].size();
        return sides;
    }

    double weight_of(const Sides& sides) {
        double sum = 0;
        for (const Arc& arc : arcs_) sum += arc.weight * (sides[0][arc.from] && sides[1][arc.to]);
        work += arcs_.size();
        return sum;
    }

    Symbols members(int side, const Sides& sides) const {
        Symbols found;
        for (std::size_t i = 0; i < symbols_[side].size(); ++i)
            if (sides[side][i]) found.push_back(symbols_[side][i]);
        std::sort(found.begin(), found.end());
        return found;
    }

    const Graph& graph_;
    const std::vector<std::vector<double>>& weights_;
    Random& random_;
    Symbols place_, symbols_[2];
    std::vector<Side> fits_[2];
    std::vector<Arc> arcs_;
};

}  // namespace

HeavyRectangles heavy_rectangles(const Graph& graph, const std::vector<std::vector<double>>& weights, int tries,
                                 std::uint64_t seed, Poll& poll) {
    if (static_cast<int>(weights.size()) != graph.size()) throw std::invalid_argument("each symbol needs its weights");
    Random random(seed);
    Neighbourhood around(graph, weights, random);
    std::vector<std::pair<double, Rectangle>> found;
    for (int u = 0; u < graph.size(); ++u)
        for (int i = 0; i < graph.links(u).size() && !poll.stopped(); ++i) {
            const int v = graph.links(u).first[i];
            if (v < u || weights[u].at(i) <= 0) continue;
            around.move_to(u, v);
            found.push_back(around.climb());
            for (int attempt = 1; attempt < tries; ++attempt) found.back() = std::max(found.back(), around.climb());
        }
    return {found, around.work};
}

}  // namespace circuitwidth
