// Gaps of quadratic forms over F2, for every assignment of a few branched symbols.
//
// With x*y in f, write f = x*y + x*A + y*B + C. Summing over x and y leaves 2 * (-1)^(A*B + C),
// so each pair of symbols costs one update of the matrix, and the gap is 0 or +-2^e.
#include <algorithm>

#include "common/bits.hpp"
#include "contraction/contraction.hpp"

namespace circuitwidth {
namespace {

template <int W>
struct Form {
    using Set = Bits<W>;

    std::vector<Set> rows;  // symmetric, with an empty diagonal
    Set linear;
    bool constant = false;

    static void toggle(Set& set, int v) { set.words[v >> 6] ^= std::uint64_t{1} << (v & 63); }

    // Adds x*y, where a negative symbol stands for 1.
    void toggle_term(int x, int y) {
        if (x < 0) constant = !constant;
        else if (y < 0) toggle(linear, x);
        else toggle(rows[x], y), toggle(rows[y], x);
    }

    // The sign and the exponent. Destroys the form.
    std::pair<int, int> gap(Set left, Poll& poll) {
        int exponent = 0;
        while (left.any() && !(W == 0 && poll.stopped())) {
            const int x = left.first();
            toggle(left, x);
            ++exponent;
            Set a = rows[x] & left;
            if (!a.any()) {
                if (linear.has(x)) return {0, 0};
                continue;
            }
            const int y = a.first();
            toggle(left, y);
            toggle(a, y);
            const Set b = rows[y] & left;
            const bool one_in_a = linear.has(x), one_in_b = linear.has(y);
            a.for_each([&](int v) { rows[v] ^= b; });
            b.for_each([&](int v) { rows[v] ^= a; });
            linear ^= a & b;
            if (one_in_a) linear ^= b;
            if (one_in_b) linear ^= a;
            constant ^= one_in_a && one_in_b;
        }
        return {constant ? -1 : 1, exponent};
    }
};

struct Split {
    std::uint64_t branched = 0;
    int x = -1, y = -1;
};

template <int W>
std::map<int, std::int64_t> sum_gaps(int free, const std::vector<Split>& terms, std::uint64_t first,
                                     std::uint64_t last, Poll& poll) {
    const auto none = Bits<W>::none(free);
    Bits<W> everything = none;
    for (int v = 0; v < free; ++v) everything.add(v);

    // In Gray-code order one symbol changes at a time, and only its terms are touched.
    std::uint64_t ones = first ^ first >> 1;
    Form<W> form{std::vector<Bits<W>>(free, none), none}, scratch = form;
    std::vector<std::vector<Split>> terms_with(64);
    for (const Split& term : terms) {
        if (!(term.branched & ~ones)) form.toggle_term(term.x, term.y);
        for (auto bits = term.branched; bits; bits &= bits - 1) terms_with[__builtin_ctzll(bits)].push_back(term);
    }
    std::vector<std::int64_t> multiples(free + 1);
    constexpr std::size_t work_between_polls = 1 << 16;  // asking the clock costs as much as a small form
    std::size_t work = 0;
    for (std::uint64_t index = first; index < last; ++index) {
        scratch = form;
        const auto [sign, exponent] = scratch.gap(everything, poll);
        multiples[exponent] += sign;
        const int changed = __builtin_ctzll(index + 1);
        for (const Split& term : terms_with[changed])
            if (!(term.branched & ~(ones | std::uint64_t{1} << changed))) form.toggle_term(term.x, term.y);
        ones ^= std::uint64_t{1} << changed;
        work += 1 + free + terms_with[changed].size();
        if (work < work_between_polls) continue;
        work = 0;
        if (poll.stopped()) break;
    }
    std::map<int, std::int64_t> sums;
    for (int exponent = 0; exponent <= free; ++exponent)
        if (multiples[exponent]) sums[exponent] = multiples[exponent];
    return sums;
}

}  // namespace

std::map<int, std::int64_t> quadratic_gaps(int symbols, int branched, const std::vector<Symbols>& terms,
                                           std::uint64_t first, std::uint64_t last, Poll& poll) {
    if (branched < 0 || branched > std::min(62, symbols) || last > std::uint64_t{1} << branched)
        throw std::invalid_argument("too many branched symbols or assignments");
    std::vector<Split> splits;
    for (const Symbols& term : terms) {
        Split split;
        for (int v : term) {
            if (v < 0 || v >= symbols) throw std::out_of_range("no such symbol");
            if (v < branched) split.branched |= std::uint64_t{1} << v;
            else if (split.x < 0) split.x = v - branched;
            else if (split.y < 0) split.y = v - branched;
            else throw std::invalid_argument("a term is not quadratic in the other symbols");
        }
        splits.push_back(split);
    }
    const int free = symbols - branched;
    if (free <= 64) return sum_gaps<1>(free, splits, first, last, poll);
    return free <= 128 ? sum_gaps<2>(free, splits, first, last, poll) : sum_gaps<0>(free, splits, first, last, poll);
}

}  // namespace circuitwidth
