// Reads the passes, and finds the route of each.
#include "clifford_frame/passes.hpp"

#include <cmath>

namespace circuitwidth::clifford_frame {
namespace {

enum RowOfARotation { quarter_turn = -1, no_rotation = -2 };

// Phases alone go downwards, so that the state can grow in place. Of a pair, a measurement visits the outcome 0.
[[gnu::cold]] Place place_of(Index rank, const Pass* phases, const Pass* measurement) {
    const Pass& first = phases ? *phases : *measurement;
    const Mixing& mixing = (measurement ? *measurement : first).mixings[0];
    Index index = measurement ? rank + (rank & ~mixing.lower_half()) : (Index{1} << first.qubits_after()) - 1 - rank;
    if (measurement && parity_of(index & measurement->mask)) index ^= mixing.x;
    unsigned entry = 0;
    for (int i = first.phases.size(); i--;) entry = 2 * entry + parity_of(index & first.phases[i].z);
    if (measurement) entry = 2 * entry + parity_of((index ^ mixing.x) & mixing.z);
    return {static_cast<unsigned>(index) & ((1u << first.qubits) - 1), entry};
}

[[gnu::cold]] Route route_of(const Pass* phases, const Pass* measurement) {
    Route route;
    route.length = Index{1} << (measurement ? measurement : phases)->qubits_after();
    if (measurement)
        route.partner = measurement->mixings[0].x & ((Index{1} << (phases ? phases : measurement)->qubits) - 1);
    route.start = place_of(0, phases, measurement);
    for (Index rank = 1; rank < 4; ++rank) route.within_four[rank] = place_of(rank, phases, measurement) ^ route.start;
    for (Index rank = 4; route.steps.empty() || rank <= route.length; rank *= 2)
        route.steps.push_back(place_of(rank, phases, measurement) ^ place_of(rank - 4, phases, measurement));
    return route;
}

// In place of a missing rotation, a coset takes in the lowest bit that is free, or none.
[[gnu::cold]] void find_cosets(Pass& pass) {
    Index flips[most_rotations], signs[most_rotations], pivots = 0, *const offsets = pass.cosets.offsets;
    const Index numbers = Index{2} << pass.qubits;
    offsets[0] = 0;
    for (int j = 0; j < most_rotations; ++j) {
        const Mixing& own = pass.mixings[j];
        flips[j] = j < pass.rotations ? 2 * own.x + !own.is_real() : ~pivots & (pivots + 1) & (numbers - 1);
        signs[j] = 2 * own.z + !own.is_real();
        Index least = flips[j];
        for (int i = 0; i < 1 << j; ++i)
            if ((offsets[(1 << j) + i] = offsets[i] ^ flips[j]) < least) least = offsets[i] ^ flips[j];
        if (j < pass.rotations && (!least || least >= numbers || flips[j] >= numbers))
            throw std::invalid_argument("the rotations of a pass must be independent");
        if (least) pivots |= Index{1} << (63 - __builtin_clzll(least));
    }
    for (int j = 0; j < most_rotations; ++j)
        for (int i = 0; i < Cosets::size; ++i)
            pass.cosets.signs[j][i] = parity_of(offsets[i] & signs[j]) != pass.mixings[j].is_real();
    pass.route.length = numbers >> count_bits(pivots);
    Place step;
    for (Index bit = 1; bit <= numbers; bit *= 2) {
        if (bit & pivots) continue;
        step.index ^= bit;
        for (int j = 0; j < most_rotations; ++j) step.entry ^= parity_of(bit & signs[j]) << j;
        pass.route.steps.push_back(step);
    }
}

[[gnu::cold]] void read_phases(Pass& pass, const Symbols& row, const Doubles& angles) {
    pass.new_qubits = row.at(1);
    for (std::size_t at = 2; at < row.size(); at += 2) {
        const double angle = angles.at(row.at(at + 1));
        pass.phases.push_back({Index(row[at]), row[at + 1], std::cos(angle), std::sin(angle)});
    }
}

[[gnu::cold]] Mixing mixing_at(const Symbols& row, int at, const Doubles& angles) {
    const int number = row.at(at + 2);
    Mixing mixing{Index(row[at]), Index(row[at + 1]), number, 0};
    if (number != no_rotation) mixing.tangent = number == quarter_turn ? 1 : std::tan(angles.at(number) / 2);
    if (count_bits(mixing.x & mixing.z) & 2) mixing.tangent = -mixing.tangent;  // two Y have a factor -1
    return mixing;
}

[[gnu::cold]] void read_pass(Pass& pass, Pass* before, const Symbols& row, const Doubles& angles) {
    pass.kind = row.at(0);
    pass.qubits = before ? before->qubits_after() : 0;
    if (pass.kind == phases_pass) {
        read_phases(pass, row, angles);
        if (pass.qubits_after() > most_qubits || pass.phases.size() > most_phases)
            throw std::invalid_argument("the phases do not fit");
        pass.route = route_of(&pass, nullptr);
    } else if (pass.kind == rotation_pass) {
        for (int& count = pass.rotations; count < most_rotations && 3u * count + 1 < row.size(); ++count)
            pass.mixings[count] = mixing_at(row, 3 * count + 1, angles);
        find_cosets(pass);
    } else {
        pass.column = row.at(5);
        if (pass.kind == toss_pass) return;
        pass.mask = row[4];
        pass.mixings[0] = mixing_at(row, 1, angles);
        if (!row[1] || row[1] >> pass.qubits) throw std::invalid_argument("a measurement does not fit the state");
        pass.route = route_of(nullptr, &pass);
        if (before->kind == phases_pass) before->route_with_measurement = route_of(before, &pass);
    }
}

}  // namespace

[[gnu::cold]] std::vector<Pass> parsed(const std::vector<Symbols>& rows, const Doubles& angles) {
    std::vector<Pass> passes(rows.size());
    for (std::size_t number = 0; number < rows.size(); ++number) {
        Pass& pass = passes[number];
        read_pass(pass, number ? &pass - 1 : nullptr, rows[number], angles);
        pass.peak = pass.qubits + pass.new_qubits;
    }
    for (int number = static_cast<int>(passes.size()) - 2; number >= 0; --number)
        if (passes[number + 1].peak > passes[number].peak) passes[number].peak = passes[number + 1].peak;
    return passes;
}

}  // namespace circuitwidth::clifford_frame
