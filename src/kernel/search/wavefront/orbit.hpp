// A symbol's orbit under some automorphisms, and automorphisms that fix it.
#pragma once

#include <algorithm>
#include <numeric>

#include "common/graph.hpp"

namespace circuitwidth {

using Permutations = std::vector<Symbols>;

class Orbit {
public:
    static constexpr std::size_t maps_to_fix = 80;  // about how many products `fixing` takes

    [[gnu::noinline]] Orbit(int symbol, const Permutations& generators)
        : symbol_(symbol), generators_(generators), index_(generators[0].size(), -1), maps_(1, index_) {
        std::iota(maps_[0].begin(), maps_[0].end(), 0);
        index_[symbol] = 0;
        for (std::size_t i = 0; i < maps_.size(); ++i)
            for (const Symbols& generator : generators)
                if (int& index = index_[generator[maps_[i][symbol]]]; index < 0) {
                    index = static_cast<int>(maps_.size());
                    maps_.push_back(followed_by(maps_[i], generator));
                }
    }

    // One automorphism for each member of the orbit, that takes the symbol there. The first is the identity.
    const Permutations& maps() const { return maps_; }

    // A few random ones nearly always generate all that fix the symbol, and missing some only costs time.
    // They depend on nothing but the symbol and the generators, so the threads agree on them.
    [[gnu::noinline]] Permutations fixing() const {
        if (maps_.size() == 1) return generators_;
        Permutations found;
        Random random(symbol_);
        Symbols walk = maps_[0], back(walk.size());
        for (std::size_t attempt = 0; attempt < attempts && found.size() < most_generators; ++attempt) {
            walk = followed_by(std::move(walk), maps_[random.below(maps_.size())]);
            for (const Symbols& generator : generators_)
                if (random.below(2)) walk = followed_by(std::move(walk), generator);
            const Symbols& there = maps_[index_[walk[symbol_]]];
            for (std::size_t v = 0; v < back.size(); ++v) back[there[v]] = static_cast<int>(v);
            walk = followed_by(std::move(walk), back);
            if (walk != maps_[0] && std::find(found.begin(), found.end(), walk) == found.end()) found.push_back(walk);
        }
        return found;
    }

private:
    static constexpr std::size_t attempts = 12, most_generators = 8;

    static Symbols followed_by(Symbols first, const Symbols& second) {
        for (int& v : first) v = second[v];
        return first;
    }

    const int symbol_;
    const Permutations& generators_;
    Symbols index_;
    Permutations maps_;
};

}  // namespace circuitwidth
