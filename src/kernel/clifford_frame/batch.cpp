#include "clifford_frame/batch.hpp"

#include <cmath>
#include <cstring>

#include "statevector/draws.hpp"

namespace circuitwidth::clifford_frame {

// `std::complex` would call a library for each product, to care for infinities.
struct LaneBatch::Number {
    double re, im;

    [[gnu::always_inline]] Number operator*(Number other) const {
        return {re * other.re - im * other.im, re * other.im + im * other.re};
    }
    [[gnu::always_inline]] double weight_with(Number other) const {
        return (re + other.re) * (re + other.re) + (im + other.im) * (im + other.im);
    }
};

LaneBatch::LaneBatch(int lanes, int words, double* state)
    : state(state),
      loops_(lanes == 1 ? &LoopsOn<double>::all : &LoopsOn<FourLanes>::all),
      lanes_(lanes),
      words_(words),
      signs_(lanes * words) {}

bool LaneBatch::is_all_tracked() const {
    int tracked = 0;
    for (const ShotGroup& group : groups) tracked += group.tracked != untracked;
    return tracked == filled;
}

[[gnu::always_inline]] inline double LaneBatch::signed_in(int lane, int row, double value) const {
    return row < 0 ? value : (1 - 2 * bit_of(&signs_[lane * words_], row)) * value;
}

[[gnu::always_inline]] inline double LaneBatch::weight_at(int lane, Index index) const {
    const double* const own = state + 2 * lanes_ * index + lane;
    return own[0] * own[0] + own[lanes_] * own[lanes_];
}

void LaneBatch::signed_sines(const Pass& phases, double* sines) const {
    for (const Phase& phase : phases.phases)
        for (int lane = 0; lane < lanes_; ++lane) *sines++ = signed_in(lane, phase.row, phase.sine);
}

// The factor by which the rotation adds that amplitude to the other of its pair.
[[gnu::always_inline]] inline LaneBatch::Number LaneBatch::mixed_in(int lane, const Pass& pass, Index partner) const {
    const double tangent = (1 - 2 * parity_of(partner & pass.mixings[0].z)) *
                           signed_in(lane, pass.mixings[0].row, pass.mixings[0].tangent);
    return parity_of(pass.mixings[0].x & pass.mixings[0].z) ? Number{tangent, 0} : Number{0, -tangent};
}

// Of the index's partner.
[[gnu::always_inline]] inline LaneBatch::Number LaneBatch::relative_phase(int lane, const Pass* phases, Index index,
                                                                          Index x) const {
    Number product{1, 0};
    if (!phases) return product;
    for (const Phase& phase : phases->phases)
        if (parity_of(phase.z & x))
            product = product * Number{phase.cosine,
                                       (1 - 2 * parity_of(phase.z & index)) * signed_in(lane, phase.row, phase.sine)};
    return product;
}

// Moves the tracked index within its pair. Returns its weight after the rotation.
double LaneBatch::follow(int lane, const Pass* phases, const Pass& pass) {
    ShotGroup& group = groups[lane];
    const Index index = group.tracked, partner = index ^ pass.mixings[0].x,
                stored = (Index{1} << (phases ? *phases : pass).qubits) - 1;
    const double *const first = state + 2 * lanes_ * (index & stored) + lane, *const second =
                                                                                  state +
                                                                                  2 * lanes_ * (partner & stored) +
                                                                                  lane;
    const Number own{first[0], first[lanes_]};
    const Number other = Number{second[0], second[lanes_]} * relative_phase(lane, phases, index, pass.mixings[0].x);
    const double weights[] = {own.weight_with(mixed_in(lane, pass, partner) * other),
                              other.weight_with(mixed_in(lane, pass, index) * own)};
    const bool moves = statevector::uniform(group.random) * (weights[0] + weights[1]) < weights[1];
    group.tracked ^= moves * pass.mixings[0].x;
    return weights[moves];
}

void LaneBatch::activate(const Pass& phases) {
    for (ShotGroup& group : groups)
        if (group.tracked != untracked && phases.new_qubits)
            group.tracked |= group.random.next() >> (64 - phases.new_qubits) << phases.qubits;
}

void LaneBatch::multiply(const Pass& phases) {
    alignas(32) double sines[most_phases * most_lanes], table[2 * most_lanes << most_phases];
    for (int i = 0; i < 2 * lanes_; ++i) table[i] = i < lanes_;
    signed_sines(phases, sines);
    loops_->extend(table, 1, phases.phases, 0, sines);
    loops_->multiply(state, phases.route, table);
}

void LaneBatch::rotate(const Pass& pass) {
    alignas(32) double tangents[most_rotations * most_lanes];
    for (int j = 0; j < pass.rotations; ++j)
        for (int lane = 0; lane < lanes_; ++lane)
            tangents[j * lanes_ + lane] = signed_in(lane, pass.mixings[j].row, pass.mixings[j].tangent);
    loops_->rotate(state, pass, tangents);
    // The pass keeps the weight of each coset, so a tracked index is drawn again within its own.
    for (int lane = 0; lane < lanes_; ++lane) {
        ShotGroup& group = groups[lane];
        if (group.tracked == untracked) continue;
        double sums[Cosets::size], total = 0;
        for (int i = 0; i < Cosets::size; ++i)
            sums[i] = total += weight_at(lane, group.tracked ^ pass.cosets.offsets[i] / 2);
        total *= statevector::uniform(group.random);
        int chosen = 0;
        for (int i = 0; i < Cosets::size - 1; ++i) chosen += sums[i] < total;
        group.tracked ^= pass.cosets.offsets[chosen] / 2;
    }
}

void LaneBatch::scale(int qubits, double factor) {
    for (Index i = 0; i < doubles(qubits); ++i) state[i] *= factor;
}

void LaneBatch::start_tracking(int qubits) {
    constexpr int most_block_bits = 5;  // the weights of so many blocks come from the vector loop
    const int block_bits = qubits / 2 < most_block_bits ? qubits / 2 : most_block_bits, blocks = 1 << block_bits;
    const Index length = Index{1} << (qubits - block_bits);
    alignas(32) double weights[most_lanes << most_block_bits];
    bool is_weighed = false;
    for (int lane = 0; lane < lanes_; ++lane) {
        ShotGroup& group = groups[lane];
        if (group.count != 1 || group.tracked != untracked) continue;
        for (int block = 0; block < blocks && !is_weighed; ++block)
            loops_->norm(state + 2 * lanes_ * length * block, length, weights + block * lanes_);
        is_weighed = true;
        // Rounding may leave something over at the end. Then the last one with any weight is taken.
        double left = 0;
        for (int block = 0; block < blocks; ++block) left += weights[block * lanes_ + lane];
        left *= statevector::uniform(group.random);
        int chosen = 0;
        for (int block = 0; block < blocks && left >= 0; left -= weights[block++ * lanes_ + lane])
            if (weights[block * lanes_ + lane]) chosen = block;
        left += weights[chosen * lanes_ + lane];
        group.tracked = chosen * length;
        for (Index index = chosen * length; index < (chosen + 1) * length && left >= 0; ++index) {
            const double weight = weight_at(lane, index);
            if (weight) group.tracked = index;
            left -= weight;
        }
    }
}

Outcomes LaneBatch::tracked_outcomes(const Pass* phases, const Pass& pass) {
    Outcomes outcomes;
    for (int lane = 0; lane < lanes_; ++lane) {
        Index& index = groups[lane].tracked;
        if (index == untracked) continue;
        if (pass.kind == toss_pass) {
            outcomes.is_one[lane] = groups[lane].random.next() & 1;
            continue;
        }
        outcomes.weights[lane] = follow(lane, phases, pass);
        outcomes.is_one[lane] = parity_of(index & pass.mask);
        const Index below = pass.mixings[0].lower_half(), lower = index ^ (index & (below + 1) ? pass.mixings[0].x : 0);
        index = (lower & below) | (lower & ~below) >> 1;
    }
    return outcomes;
}

void LaneBatch::weigh(const Pass& pass, double* weights) {
    alignas(32) double tangents[most_lanes];
    for (int lane = 0; lane < lanes_; ++lane)
        tangents[lane] = signed_in(lane, pass.mixings[0].row, pass.mixings[0].tangent);
    loops_->weigh(state, pass, tangents, weights);
}

void LaneBatch::settle(const double* source, const Pass* phases, const Pass& pass, const Outcomes& outcomes,
                       const Word* column) {
    if (pass.kind == measurement_pass) {
        // For each sign of the rotation, a factor for the amplitude with the outcome 0, and one for its partner.
        alignas(32) double sines[most_phases * most_lanes], table[8 * most_lanes << most_phases];
        for (int lane = 0; lane < lanes_; ++lane) {
            const bool is_one = outcomes.is_one[lane];
            const Number kept{outcomes.weights[lane] ? 1 / std::sqrt(outcomes.weights[lane]) : 0, 0};
            const Number either[] = {kept, kept * mixed_in(lane, pass, is_one * pass.mixings[0].x)};
            const Number factors[] = {either[is_one],
                                      either[!is_one] * relative_phase(lane, phases, 0, pass.mixings[0].x)};
            for (int i = 0; i < 4; ++i) {
                const int sign = 1 - 2 * (i / 2 & (i % 2 != is_one));
                table[2 * i * lanes_ + lane] = sign * factors[i % 2].re;
                table[(2 * i + 1) * lanes_ + lane] = sign * factors[i % 2].im;
            }
        }
        if (phases) {
            signed_sines(*phases, sines);
            loops_->extend(table, 4, phases->phases, pass.mixings[0].x, sines);
        }
        loops_->collapse(state, source, phases ? phases->route_with_measurement : pass.route, table);
    } else if (source != state) {
        std::memcpy(state, source, sizeof(double) * doubles(pass.qubits));
    }
    for (int lane = 0; lane < lanes_; ++lane) {
        Word* const signs = signs_of(lane);
        for (int i = 0; i < words_; ++i) signs[i] ^= column[i] & -Word{outcomes.is_one[lane]};
    }
}

void LaneBatch::take_groups(LaneBatch& from, int qubits) {
    for (int source = 0, target = 0; from.filled && filled < lanes_; --from.filled, ++filled) {
        while (!from.groups[source].count) ++source;
        while (groups[target].count) ++target;
        groups[target] = std::exchange(from.groups[source], {});
        std::memcpy(signs_of(target), from.signs_of(source), 8 * words_);
        double* const to = state + target;
        const double* const own = from.state + source;
        for (Index i = 0, size = doubles(qubits); i < size; i += most_lanes) to[i] = own[i];
    }
}

}  // namespace circuitwidth::clifford_frame
