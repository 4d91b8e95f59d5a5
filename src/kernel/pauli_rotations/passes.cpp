// Runs passes stage by stage. A stage's passes keep each coset of one subspace, a tile, which is gathered to fit the
// cache.
#include <cstring>

#include "common/team.hpp"
#include "pauli_rotations/pauli_rotations.hpp"
#include "statevector/code.hpp"

namespace circuitwidth::pauli_rotations {
namespace {

using statevector::Index;

// `code.py` has the same three.
constexpr int fields = 3, run_bits = 5, most_rank = 6;
constexpr int most_lanes = 8, table_size = most_lanes << most_rank;
constexpr int copies_of_the_sums = 4;  // so that an addition does not wait for the last

struct alignas(64) Walk {
    double cosines[table_size], sines[table_size], sums[copies_of_the_sums * table_size];
    Index steps[64];  // what the pattern changes by when the counter carries into each bit
    Index count, pivot, flips, lane_flips;
    double *state, *other;
};

template <int lanes>
struct Vectors {
    typedef double Numbers __attribute__((vector_size(8 * lanes)));
    typedef long long Indices __attribute__((vector_size(8 * lanes)));
};

template <int lanes, Mode mode>
void pair_up(Walk& walk) {
    using Vector = typename Vectors<lanes>::Numbers;
    typename Vectors<lanes>::Indices partners{};
    for (int lane = 0; lane < lanes; ++lane) partners[lane] = lane ^ walk.lane_flips;
#ifdef __clang__
    const auto flipped = [=](const Vector& own) -> Vector { return __builtin_shufflevector(own, partners); };
#else
    const auto flipped = [=](const Vector& own) -> Vector { return __builtin_shuffle(own, partners); };
#endif
    const auto vectors = [](double* start) { return reinterpret_cast<Vector*>(start); };
    Vector *const state = vectors(walk.state), *const other = vectors(walk.other);
    const Index count = walk.count, pivot = walk.pivot, flips = walk.flips;
    for (Index done = 0, i = 0, pattern = 0; done < count; pattern ^= walk.steps[__builtin_ctzll(++done)]) {
        const Vector a = state[i], b = flipped(state[i ^ flips]);
        const Vector cosine = vectors(walk.cosines)[pattern], sine = vectors(walk.sines)[pattern];
        Vector& sum = vectors(walk.sums)[copies_of_the_sums * pattern + done % copies_of_the_sums];
        if constexpr (mode == Mode::overlap) {
            sum += a * b;
        } else if constexpr (mode == Mode::rotate) {
            state[i] = cosine * a + sine * b;
            state[i ^ flips] = flipped(cosine * b - sine * a);
        } else if constexpr (mode == Mode::multiply) {
            const Vector p = other[i], q = other[i ^ flips];
            other[i] = p + cosine * b;
            other[i ^ flips] = q + flipped(cosine * a);
        } else {
            const Vector p = other[i], q = flipped(other[i ^ flips]);
            sum += p * b - q * a;
            state[i] = cosine * a - sine * b;
            state[i ^ flips] = flipped(cosine * b + sine * a);
            other[i] = cosine * p - sine * q;
            other[i ^ flips] = flipped(cosine * q + sine * p);
        }
        i = statevector::next_without(i, pivot);
    }
}

[[gnu::noinline]] Index sum_of(const std::uint64_t* vectors, Index chosen) {
    Index sum = 0;
    for (; chosen; chosen &= chosen - 1) sum ^= vectors[__builtin_ctzll(chosen)];
    return sum;
}

// On one tile, which the walk points to. Flips within a vector make it its own partner.
[[gnu::noinline]] void take_pass(Mode mode, const CodeRow& pass, int bits, Index tile, const Operands& operands,
                                 double* sums, Walk& walk) {
    const int lanes = native_lanes(), lane_bits = __builtin_ctz(lanes);
    const std::uint64_t* const columns = &pass[fields];
    const Index start = pass[1], patterns = Index{1} << pass[2];
    walk.flips = pass[0] >> lane_bits;
    walk.lane_flips = pass[0] % lanes;
    walk.pivot = walk.flips ? Index{1} << (63 - __builtin_clzll(walk.flips)) : 0;
    walk.count = Index{1} << (bits - lane_bits - (walk.flips != 0));
    Index carried = 0, *step = walk.steps;
    for (int bit = lane_bits; bit <= bits; ++bit)
        if (Index{1} << (bit - lane_bits) != walk.pivot) *step++ = carried ^= columns[bit];

    Index of_lane[most_lanes];
    for (int lane = 0; lane < lanes; ++lane) of_lane[lane] = sum_of(columns, tile << bits | lane);
    for (Index pattern = 0; pattern < patterns && mode != Mode::overlap; ++pattern)
        for (int lane = 0; lane < lanes; ++lane) {
            walk.cosines[pattern * lanes + lane] = operands.cosines[start + (pattern ^ of_lane[lane])];
            walk.sines[pattern * lanes + lane] = operands.sines[start + (pattern ^ of_lane[lane])];
        }
    const bool has_sums = mode == Mode::overlap || mode == Mode::go_back;
    if (has_sums) std::memset(walk.sums, 0, sizeof(double) * copies_of_the_sums * patterns * lanes);
    on_native_vectors([&](auto width) {
        if (mode == Mode::rotate) pair_up<width, Mode::rotate>(walk);
        if (mode == Mode::go_back) pair_up<width, Mode::go_back>(walk);
        if (mode == Mode::multiply) pair_up<width, Mode::multiply>(walk);
        if (mode == Mode::overlap) pair_up<width, Mode::overlap>(walk);
    });
    for (Index pattern = 0; pattern < patterns && has_sums; ++pattern)
        for (int lane = 0; lane < lanes; ++lane) {
            const double* const own = walk.sums + copies_of_the_sums * pattern * lanes + lane;
            const double sum = (own[0] + own[lanes]) + (own[2 * lanes] + own[3 * lanes]);
            sums[start + (pattern ^ of_lane[lane])] += walk.flips ? 2 * sum : sum;
        }
}

[[gnu::noinline]] void move_tile(const CodeRow& stage, Index number, double* whole, double* tile, bool goes_home) {
    constexpr int ahead = 4;  // runs
    const std::uint64_t* const basis = &stage[fields];
    const int bits = stage[1];
    Index steps[64], carried = 0, offset = sum_of(basis, number << bits);
    for (int bit = run_bits; bit <= bits + 1; ++bit) steps[bit - run_bits] = carried ^= basis[bit];
    Index later = offset ^ basis[run_bits + __builtin_ctz(ahead)];
    for (Index run = 1; run <= Index{1} << (bits - run_bits); ++run, tile += 1 << run_bits) {
        for (int line = 0; line < 1 << run_bits; line += 8) __builtin_prefetch(whole + later + line);
        std::memcpy(goes_home ? whole + offset : tile, goes_home ? tile : whole + offset, sizeof(double) << run_bits);
        offset ^= steps[__builtin_ctzll(run)];
        later ^= steps[__builtin_ctzll(run + ahead)];
    }
}

}  // namespace

void run(Mode mode, const CodeRow* first, const CodeRow* last, const Operands& operands, int threads, Poll& poll) {
    int most_bits = run_bits;
    for (const CodeRow* stage = first; stage < last; stage += 1 + (*stage)[2])
        if ((*stage)[0] > (*stage)[1]) most_bits = (*stage)[1];
    const statevector::Blocks buffers(Index{2} * threads << (most_bits - 3));
    const bool has_other = mode == Mode::go_back || mode == Mode::multiply;
    Team team(threads);
    for (const CodeRow* stage = first; stage < last && !poll.stopped(); stage += 1 + (*stage)[2]) {
        const int bits = (*stage)[1];
        const Index tiles = Index{1} << ((*stage)[0] - bits);
        const bool is_gathered = (*stage)[fields + bits - 1] >> bits;
        std::atomic<Index> next{0};
        const std::function<void(int)> work = [&](int member) {
            Walk walk;
            double* const buffer = reinterpret_cast<double*>(buffers.data()) + (Index{2} * member << most_bits);
            for (Index tile = next++; tile < tiles; tile = next++) {
                const Index offset = sum_of(&(*stage)[fields], tile << bits);
                walk.state = is_gathered ? buffer : operands.state + offset;
                walk.other = is_gathered ? buffer + (Index{1} << bits) : operands.other + offset;
                if (is_gathered) move_tile(*stage, tile, operands.state, walk.state, false);
                if (is_gathered && has_other) move_tile(*stage, tile, operands.other, walk.other, false);
                for (const CodeRow* pass = stage + 1; pass <= stage + (*stage)[2]; ++pass)
                    take_pass(mode, *pass, bits, tile, operands, operands.sums + member * operands.table_size, walk);
                if (is_gathered && mode <= Mode::go_back) move_tile(*stage, tile, operands.state, walk.state, true);
                if (is_gathered && has_other) move_tile(*stage, tile, operands.other, walk.other, true);
                if (member == 0 && poll.stopped()) next = tiles;
            }
        };
        if (tiles > 1) team.run(work);
        else work(0);
    }
}

}  // namespace circuitwidth::pauli_rotations
