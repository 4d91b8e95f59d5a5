// From an order of finishing to a shallow circuit.
//
// Operations are placed as the order needs them, each in the first layer in which its qubits are free, and a qubit
// that starts takes the wire that has been free the longest. A local search then moves qubits within the order.
#include <algorithm>
#include <climits>
#include <cmath>
#include <numeric>
#include <queue>

#include "qubit_reuse/qubit_reuse.hpp"

namespace circuitwidth {
namespace {

class Scheduler {
    struct Owner {
        int run = -1, from = 0, until = 0, wire = -1;  // its present run lies in the layers from..until-1
        std::vector<std::uint64_t> busy;               // counted from `from`
    };

public:
    Scheduler(const Dependencies& dependencies, int wires) : all_(dependencies), wires_(wires) {
        int owners = all_.qubits;
        for (int owner : all_.owner) owners = std::max(owners, owner + 1);
        owners_.resize(owners), last_run_.assign(owners, -1);
        for (std::size_t run = 0; run < all_.owner.size(); ++run) last_run_.at(all_.owner[run]) = static_cast<int>(run);
        table.layers.resize(all_.runs_of.size());
    }

    Timetable table;

    // The depth, with the mean finishing layer as a fraction to break ties; infinite if the wires are too few.
    double place(const Symbols& order) {
        sort_by_need(order);
        for (Owner& owner : owners_) owner.run = owner.wire = -1, owner.from = owner.until = 0;
        table.wires.clear(), table.depth = 0;
        std::priority_queue<std::pair<int, int>, std::vector<std::pair<int, int>>, std::greater<>> free;
        double finishing = 0;
        for (std::size_t stage = 0, next = 0; stage <= order.size(); ++stage) {
            for (; next < sorted_.size() && stage_of_[sorted_[next]] == static_cast<int>(stage); ++next) {
                for (int run : all_.runs_of[sorted_[next]]) {
                    const int q = all_.owner[run];
                    if (q >= all_.qubits || owners_[q].wire >= 0) continue;
                    if (static_cast<int>(table.wires.size()) < wires_) {
                        owners_[q].wire = static_cast<int>(table.wires.size());
                        table.wires.emplace_back();
                    } else {
                        if (free.empty()) return INFINITY;
                        std::tie(owners_[q].until, owners_[q].wire) = free.top();
                        free.pop();
                    }
                    table.wires[owners_[q].wire].push_back(q);
                }
                put(sorted_[next]);
            }
            if (stage == order.size() || owners_[order[stage]].wire < 0) continue;
            const Owner& done = owners_[order[stage]];
            free.emplace(done.until + 1, done.wire);  // a layer for the reset
            finishing += done.until;
        }
        return table.depth + finishing / (order.size() + 1) / (table.depth + 1);
    }

private:
    // An operation is needed by the first qubit in the order that cannot finish without it.
    void sort_by_need(const Symbols& order) {
        const int never = static_cast<int>(order.size());
        need_.assign(all_.owner.size(), never);
        for (int stage = 0; stage < never; ++stage)
            if (const int run = last_run_.at(order[stage]); run >= 0) need_[run] = stage;
        stage_of_.resize(all_.runs_of.size()), sorted_.resize(all_.runs_of.size());
        starts_.assign(never + 2, 0);
        for (std::size_t operation = all_.runs_of.size(); operation-- > 0;) {
            int stage = never;
            for (int run : all_.runs_of[operation]) stage = std::min(stage, need_[run]);
            for (int run : all_.runs_of[operation])
                if (const int before = all_.previous[run]; before >= 0) need_[before] = std::min(need_[before], stage);
            ++starts_[(stage_of_[operation] = stage) + 1];
        }
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        for (std::size_t operation = 0; operation < sorted_.size(); ++operation)
            sorted_[starts_[stage_of_[operation]]++] = static_cast<int>(operation);
    }

    void put(int operation) {
        const Symbols& runs = all_.runs_of[operation];
        int layer = 0;
        for (int run : runs) {
            Owner& owner = owners_[all_.owner[run]];
            if (owner.run != run) owner.run = run, owner.from = owner.until, owner.busy.clear();
            layer = std::max(layer, owner.from);
        }
        for (int before = -1; before != layer;) {
            before = layer;
            for (int run : runs) layer = first_free(owners_[all_.owner[run]], layer);
        }
        for (int run : runs) {
            Owner& owner = owners_[all_.owner[run]];
            const std::size_t place = layer - owner.from;
            if (place / 64 >= owner.busy.size()) owner.busy.resize(place / 64 + 1);
            owner.busy[place / 64] |= std::uint64_t{1} << place % 64;
            owner.until = std::max(owner.until, layer + 1);
        }
        table.layers[operation] = layer, table.depth = std::max(table.depth, layer + 1);
    }

    static int first_free(const Owner& owner, int layer) {
        std::size_t place = layer - owner.from;
        for (; place / 64 < owner.busy.size(); place = (place | 63) + 1)
            if (const std::uint64_t free = ~owner.busy[place / 64] >> place % 64)
                return owner.from + static_cast<int>(place) + __builtin_ctzll(free);
        return owner.from + static_cast<int>(place);
    }

    const Dependencies& all_;
    const int wires_;
    std::vector<Owner> owners_;
    Symbols last_run_, need_, stage_of_, sorted_, starts_;
};

}  // namespace

Timetable shallow_timetable(const Dependencies& dependencies, Symbols order, int wires, std::uint64_t tries,
                            std::uint64_t seed, Poll& poll) {
    const int runs = static_cast<int>(dependencies.owner.size());
    const Symbols& previous = dependencies.previous;
    if (static_cast<int>(previous.size()) != runs ||
        std::any_of(previous.begin(), previous.end(), [&](int run) { return run >= runs; }))
        throw std::invalid_argument("a run lacks the one before it");
    for (const Symbols& own : dependencies.runs_of)
        if (std::any_of(own.begin(), own.end(), [&](int run) { return run < 0 || run >= runs; }))
            throw std::out_of_range("no such run");

    Scheduler scheduler(dependencies, wires);
    Random random(seed);
    double cost = scheduler.place(order);
    if (std::isinf(cost)) throw std::invalid_argument("the order needs more wires");
    Timetable best = scheduler.table;
    constexpr double first_temperature = 0.01;  // as a share of the depth
    const int size = static_cast<int>(order.size());
    Symbols changed;
    for (std::uint64_t step = 0; step < tries && size > 1 && !poll.stopped(); ++step) {
        // A few neighbours move together, mostly not far.
        changed = order;
        const int span = 2 + static_cast<int>(random.below(1 + random.below(1 + random.below(size - 1))));
        const auto first = changed.begin() + random.below(size - span + 1);
        const int moved = 1 + static_cast<int>(random.below(std::min(span - 1, 1 << random.below(4))));
        if (random.below(8) == 0) std::reverse(first, first + span);
        else std::rotate(first, random.below(2) ? first + moved : first + span - moved, first + span);
        const double found = scheduler.place(changed);
        const double temperature = first_temperature * best.depth * (1 - static_cast<double>(step) / tries);
        if (found > cost - temperature * std::log((1 + random.below(1000)) / 1001.0)) continue;
        cost = found, order = changed;
        if (scheduler.table.depth < best.depth) best = scheduler.table;
    }
    return best;
}

}  // namespace circuitwidth
