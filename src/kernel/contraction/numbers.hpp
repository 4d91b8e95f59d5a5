// What the entries of a tensor can be, and what is known of a whole tensor.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstring>

namespace circuitwidth {

constexpr double rounding = 0x1p-53;

// `std::complex` checks each product for infinities, which takes longer than the product.
struct Complex {
    double re = 0, im = 0;
};

inline Complex conjugate(const Complex& z) { return {z.re, -z.im}; }

// Slow, but each entry has an exponent and an error of its own, so no entry is lost beside a larger one.
struct Wide {
    double re = 0, im = 0, variance = 0;
    std::int64_t exponent = 0;

    bool is_zero() const { return re == 0 && im == 0 && variance == 0; }
    double norm() const { return re * re + im * im; }
    void move_to(std::int64_t target) {
        const int shift = static_cast<int>(std::clamp<std::int64_t>(exponent - target, -2000, 2000));
        re = std::ldexp(re, shift), im = std::ldexp(im, shift), variance = std::ldexp(variance, 2 * shift);
        exponent = target;
    }
};

inline void add_product(double& sum, double a, double b) { sum += a * b; }
inline void add_product(Complex& sum, const Complex& a, const Complex& b) {
    sum.re += a.re * b.re - a.im * b.im;
    sum.im += a.re * b.im + a.im * b.re;
}
inline void add_product(Wide& sum, const Wide& a, const Wide& b) {
    if (a.is_zero() || b.is_zero()) return;
    const double variance =
        (a.norm() + a.variance) * b.variance + (a.variance + a.norm() * rounding * rounding) * b.norm();
    Wide term{a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re, variance, a.exponent + b.exponent};
    if (sum.is_zero()) sum.exponent = term.exponent;
    if (term.exponent > sum.exponent) sum.move_to(term.exponent);
    if (term.exponent < sum.exponent) term.move_to(sum.exponent);
    sum.re += term.re, sum.im += term.im, sum.variance += term.variance;
    if (const double size = sum.norm() + sum.variance; size > 0x1p60 || size < 0x1p-60)
        sum.move_to(sum.exponent + std::ilogb(size) / 2);
}

inline double square_of(double entry) { return entry * entry; }
inline double square_of(const Complex& entry) { return entry.re * entry.re + entry.im * entry.im; }
inline double square_of(const Wide&) { return 0; }  // such a tensor has no common scale

inline void assign(double& entry, std::complex<double> value, double) { entry = value.real(); }
inline void assign(Complex& entry, std::complex<double> value, double) { entry = {value.real(), value.imag()}; }
inline void assign(Wide& entry, std::complex<double> value, double error) {
    entry = {value.real(), value.imag(), error * error, 0};
}

// Gathered from each block of a result while it is in the cache.
struct Summary {
    double squares = 0;
    std::uint64_t bits = 0;  // all sizes or-ed together, if they are whole numbers

    void add_whole(const double* parts, std::size_t count) {
        // Adding 2^52 leaves a whole number in the low bits of the float, with no conversion.
        std::uint64_t all = 0;
        for (std::size_t i = 0; i < count; ++i) {
            const double shifted = std::abs(parts[i]) + 0x1p52;
            std::uint64_t pattern;
            std::memcpy(&pattern, &shifted, sizeof pattern);
            all |= pattern;
        }
        bits |= all & ((std::uint64_t{1} << 52) - 1);
    }
};

// A tensor's true entries are its stored ones times 2^exponent.
struct Scale {
    std::int64_t exponent = 0;
    double size = 1, error = 0;  // of a typical stored entry; with no error, the entries are whole numbers
    int shift = 0;               // the power of two that the next step takes out
    int bits = 1;                // of the largest whole entry, after that

    // Whole numbers keep their lowest bit at 1, and others their typical size near it.
    void settle(const Summary& summary, double entries) {
        size = std::sqrt(summary.squares / entries);
        if (error > 0) {
            shift = std::ilogb(std::max(size, error));
        } else {
            shift = summary.bits ? __builtin_ctzll(summary.bits) : 0;
            bits = summary.bits ? 64 - __builtin_clzll(summary.bits) - shift : 0;
        }
    }
    bool is_zero() const { return error == 0 && bits == 0; }
};

// Before a step that sums over so many indices. Errors are taken to be independent and spread evenly.
inline Scale scale_of_product(const Scale& a, const Scale& b, int summed) {
    Scale result{a.exponent + a.shift + b.exponent + b.shift};
    if (a.is_zero() || b.is_zero() || (a.error == 0 && b.error == 0 && a.bits + b.bits + summed < 52)) return result;
    const double carried = std::hypot(std::hypot(a.size, a.error) * b.error, a.error * b.size);
    result.error =
        std::ldexp(std::hypot(carried, rounding * a.size * b.size), -a.shift - b.shift) * std::exp2(summed / 2.0);
    return result;
}

}  // namespace circuitwidth
