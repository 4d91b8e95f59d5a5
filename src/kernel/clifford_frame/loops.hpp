// The inner loops. Each lane of a vector has a state of its own, so nothing moves between lanes.
//
// States are not normalised: a rotation is 1 - i tan(angle / 2) P, which takes one multiply-add for each number.
#pragma once

#include "clifford_frame/passes.hpp"
#include "common/dispatch.hpp"

namespace circuitwidth::clifford_frame {

constexpr int most_lanes = 4;
using FourLanes = double __attribute__((vector_size(32)));

// For one number of lanes. To all else, a state is an array of doubles: for each amplitude, the real parts of all lanes
// and then the imaginary ones. Any other argument has the lanes side by side too, aligned as a vector.
struct Loops {
    void (*rotate)(double* state, const Pass& pass, const double* tangents);
    // The weights of the two outcomes, after the rotation.
    void (*weigh)(const double* state, const Pass& pass, const double* tangents, double* weights);
    void (*norm)(const double* state, Index amplitudes, double* weights);
    // Doubles the table for each phase. With `x`, its entries alternate between an index and its partner.
    void (*extend)(double* table, Index size, const std::vector<Phase>& phases, Index x, const double* sines);
    // Each amplitude times an entry. It repeats the state for any new qubits.
    void (*multiply)(double* state, const Route& route, const double* table);
    // Each pair becomes one amplitude, by two entries. Without new qubits, it may write in place.
    void (*collapse)(double* to, const double* state, const Route& route, const double* table);
};

template <class Lanes>
class LoopsOn {
    struct Amplitude {
        Lanes re, im;
    };

    template <class T>
    static T& at(const double* start, Index bytes = 0) {
        return *reinterpret_cast<T*>(reinterpret_cast<char*>(const_cast<double*>(start)) + bytes);
    }

    // Gives `visit` the offsets in bytes of each index, of its partner and of its entry.
    template <Index entry_bytes, class Visit>
    static void walk(const Route& route, Visit visit) {
        constexpr Index bytes = sizeof(Amplitude);
        const Index partner = bytes * route.partner, length = route.length;
        const Place* const steps = route.steps.data();
        Index indices[4], entries[4];
        for (int i = 0; i < 4; ++i) {
            indices[i] = bytes * route.within_four[i].index;
            entries[i] = entry_bytes * route.within_four[i].entry;
        }
        Place place = route.start;
        for (Index four = 1; four <= (length + 3) / 4; place = place ^ steps[__builtin_ctzll(four++)]) {
#pragma GCC unroll 4
            for (Index i = 0; i < 4; ++i) {
                const Index index = bytes * place.index ^ indices[i];
                visit(index, index ^ partner, entry_bytes * place.entry ^ entries[i]);
                if (i < 2 && i + 1 == length) break;
            }
        }
    }

    static void rotate(double* state, const Pass& pass, const double* tangents) {
        vectorised([&] {
            constexpr int size = Cosets::size, pairs = size / 2;
            const int rotations = pass.rotations;
            Lanes table[most_rotations][2][pairs];
            for (int j = 0; j < rotations; ++j)
                for (int pair = 0; pair < pairs; ++pair) {
                    const bool sign = pass.cosets.signs[j][pair + (pair >> j << j)];
                    table[j][sign][pair] = (&at<Lanes>(tangents))[j];
                    table[j][!sign][pair] = -table[j][sign][pair];
                }
            Index offsets[size], first = 0, entry = 0;
            for (int i = 0; i < size; ++i) offsets[i] = sizeof(Lanes) * pass.cosets.offsets[i];
            const Place* const steps = pass.route.steps.data();
            double* const numbers = state;
            for (Index rank = 1, length = pass.route.length; rank <= length; ++rank) {
                // What is read as volatile is read once. GCC would read it again for each use.
                Lanes own[size];
#pragma GCC unroll 8
                for (int i = 0; i < size; ++i) own[i] = at<volatile Lanes>(numbers, i ? first ^ offsets[i] : first);
#pragma GCC unroll 12
                for (int step = 0; step < most_rotations * pairs; ++step) {
                    const int j = step / pairs, pair = step % pairs, low = pair + (pair >> j << j),
                              high = low + (1 << j);
                    if (j && !pair && j == rotations) break;
                    const volatile Lanes* const row = table[j][entry >> j & 1];
                    const Lanes t = row[pair], a = own[low], b = own[high];
                    own[low] = a + t * b;
                    own[high] = b - t * a;
                }
#pragma GCC unroll 8
                for (int i = 0; i < size; ++i) at<Lanes>(numbers, i ? first ^ offsets[i] : first) = own[i];
                first ^= sizeof(Lanes) * steps[__builtin_ctzll(rank)].index;
                entry ^= steps[__builtin_ctzll(rank)].entry;
            }
        });
    }

    static void weigh(const double* state, const Pass& pass, const double* tangents, double* weights) {
        vectorised([&] {
            // An imaginary rotation joins the real part of each amplitude with the imaginary part of its partner.
            const Index across = pass.mixings[0].is_real() ? 0 : sizeof(Lanes);
            const Lanes t = at<Lanes>(tangents), other = across ? -t : t, table[] = {t, other, -t, -other};
            Lanes zero{}, one{};
            walk<2 * sizeof(Lanes)>(pass.route, [&, state](Index index, Index partner, Index entry) {
                const Amplitude &a = at<Amplitude>(state, index),
                                &factor = at<Amplitude>(reinterpret_cast<const double*>(table), entry);
                const Lanes for_re = at<Lanes>(state, partner ^ across),
                            for_im = at<Lanes>(state, partner ^ across ^ sizeof(Lanes));
                const Lanes a_re = a.re + factor.re * for_re, a_im = a.im + factor.im * for_im;
                const Lanes b_re = for_re - factor.re * a.re, b_im = for_im - factor.im * a.im;
                zero += a_re * a_re + a_im * a_im;
                one += b_re * b_re + b_im * b_im;
            });
            at<Lanes>(weights) = zero;
            at<Lanes>(weights, sizeof(Lanes)) = one;
        });
    }

    static void norm(const double* state, Index amplitudes, double* weights) {
        vectorised([=] {
            Lanes total{};
            for (const Amplitude *own = &at<Amplitude>(state), *end = own + amplitudes; own < end; ++own)
                total += own->re * own->re + own->im * own->im;
            at<Lanes>(weights) = total;
        });
    }

    static void extend(double* entries, Index size, const std::vector<Phase>& phases, Index x, const double* sines) {
        vectorised([&] {
            Amplitude* const table = &at<Amplitude>(entries);
            const Lanes* own = &at<Lanes>(sines);
            for (const Phase& phase : phases) {
                const Lanes either[] = {*own, parity_of(phase.z & x) ? -*own : *own};
                const double cosine = phase.cosine;
                for (Index i = 0, half = size; i < half; ++i) {
                    const Lanes re = table[i].re, im = table[i].im, sine = either[i % 2];
                    table[half + i].re = cosine * re - sine * im;
                    table[half + i].im = cosine * im + sine * re;
                }
                size *= 2;
                ++own;
            }
        });
    }

    static void multiply(double* state, const Route& route, const double* table) {
        vectorised([&] {
            Amplitude* to = &at<Amplitude>(state) + route.length;
            walk<sizeof(Amplitude)>(route, [&, state, table](Index index, Index, Index entry) {
                const Amplitude &own = at<Amplitude>(state, index), &factor = at<Amplitude>(table, entry);
                const Lanes re = factor.re * own.re - factor.im * own.im, im = factor.re * own.im + factor.im * own.re;
                (--to)->re = re;
                to->im = im;
            });
        });
    }

    static void collapse(double* target, const double* state, const Route& route, const double* table) {
        vectorised([&] {
            Amplitude* to = &at<Amplitude>(target);
            walk<2 * sizeof(Amplitude)>(route, [&, state, table](Index index, Index partner, Index entry) {
                const Amplitude &a = at<Amplitude>(state, index), &b = at<Amplitude>(state, partner);
                const Amplitude &for_a = at<Amplitude>(table, entry), &for_b = (&for_a)[1];
                const Lanes re = for_a.re * a.re - for_a.im * a.im + for_b.re * b.re - for_b.im * b.im;
                const Lanes im = for_a.re * a.im + for_a.im * a.re + for_b.re * b.im + for_b.im * b.re;
                to->re = re;
                (to++)->im = im;
            });
        });
    }

public:
    static constexpr Loops all{rotate, weigh, norm, extend, multiply, collapse};
};

}  // namespace circuitwidth::clifford_frame
