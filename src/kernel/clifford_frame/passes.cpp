// Reads the passes, and finds the route of each.
#include "clifford_frame/passes.hpp"

#include <cmath>

namespace circuitwidth::clifford_frame {
namespace {

enum RowOfARotation { quarter_turn = -1, no_rotation = -2 };

// Phases alone go downwards, so that the state can grow in place. Of a pair, a measurement visits the outcome 0.
[[gnu::cold]] Place place_of(Index rank, const Pass* phases, const Pass* mixing) {
    const Pass& first = phases ? *phases : *mixing;
    Index index = mixing ? rank + (rank & ~mixing->lower_half()) : (Index{1} << first.qubits_after()) - 1 - rank;
    if (mixing && parity_of(index & mixing->mask)) index ^= mixing->x;
    unsigned entry = 0;
    for (int i = first.phases.size(); i--;) entry = 2 * entry + parity_of(index & first.phases[i].z);
    if (mixing) entry = 2 * entry + parity_of((index ^ mixing->x) & mixing->z);
    return {static_cast<unsigned>(index) & ((1u << first.qubits) - 1), entry};
}

[[gnu::cold]] Route route_of(const Pass* phases, const Pass* mixing) {
    Route route;
    route.length = Index{1} << (mixing ? mixing->qubits - 1 : phases->qubits_after());
    route.partner = mixing ? mixing->x & ((Index{1} << (phases ? phases : mixing)->qubits) - 1) : 0;
    route.start = place_of(0, phases, mixing);
    for (Index rank = 1; rank < 4; ++rank) route.within_four[rank] = place_of(rank, phases, mixing) ^ route.start;
    for (Index rank = 4; route.steps.empty() || rank <= route.length; rank *= 2)
        route.steps.push_back(place_of(rank, phases, mixing) ^ place_of(rank - 4, phases, mixing));
    return route;
}

[[gnu::cold]] void read_phases(Pass& pass, const Symbols& row, const Doubles& angles) {
    pass.new_qubits = row.at(1);
    for (std::size_t at = 2; at < row.size(); at += 2) {
        const double angle = angles.at(row.at(at + 1));
        pass.phases.push_back({Index(row[at]), row[at + 1], std::cos(angle), std::sin(angle)});
    }
}

[[gnu::cold]] void read_mixing(Pass& pass, const Symbols& row, const Doubles& angles) {
    pass.column = row.at(5);
    pass.x = row[1];
    pass.z = row[2];
    pass.row = row[3];
    pass.mask = row[4];
    pass.tangent = pass.row == no_rotation ? 0 : pass.row == quarter_turn ? 1 : std::tan(angles.at(pass.row) / 2);
    if (count_bits(pass.x & pass.z) & 2) pass.tangent = -pass.tangent;  // two Y have a factor -1
}

}  // namespace

[[gnu::cold]] std::vector<Pass> parsed(const std::vector<Symbols>& rows, const Doubles& angles) {
    std::vector<Pass> passes(rows.size());
    for (std::size_t number = 0; number < rows.size(); ++number) {
        Pass& pass = passes[number];
        Pass* const before = number ? &pass - 1 : nullptr;
        pass.kind = rows[number].at(0);
        pass.qubits = before ? before->qubits_after() : 0;
        (pass.kind == phases_pass ? read_phases : read_mixing)(pass, rows[number], angles);
        pass.peak = pass.qubits + pass.new_qubits;
        const bool has_pairs = pass.kind == rotation_pass || pass.kind == measurement_pass;
        if (pass.peak > most_qubits || pass.phases.size() > most_phases ||
            (has_pairs && (!pass.x || pass.x >> pass.qubits)))
            throw std::invalid_argument("a pass does not fit the state");
        if (pass.kind != toss_pass) pass.route = has_pairs ? route_of(nullptr, &pass) : route_of(&pass, nullptr);
        if (pass.kind == measurement_pass && before->kind == phases_pass)
            before->route_with_measurement = route_of(before, &pass);
    }
    for (int number = static_cast<int>(passes.size()) - 2; number >= 0; --number)
        if (passes[number + 1].peak > passes[number].peak) passes[number].peak = passes[number + 1].peak;
    return passes;
}

}  // namespace circuitwidth::clifford_frame
