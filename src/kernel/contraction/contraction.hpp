// What the bindings call for gaps and amplitudes.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "contraction/leaves.hpp"
#include "contraction/multiplier.hpp"
#include "contraction/network.hpp"

namespace circuitwidth {

// Trees that sum out one symbol at a time: in this order, or always the one that leaves the smallest tensor. Once the
// tensors grow hopelessly large, the first gives up, and the second joins the rest as they come.
std::optional<Tree> tree_in_order(const Network& network, const Symbols& order);
Tree greedy_tree(const Network& network, std::uint64_t seed);
// From one end to the other. On a long network, a greedy tree has many fronts, and is widest where they meet.
Tree swept_tree(const Network& network, std::uint64_t seed);

constexpr int most_sliced = 62;

// What a tree has to fit.
struct Room {
    int cap;               // indices of one tensor
    std::size_t elements;  // of all tensors that exist at once
    int least_sliced;      // so that there are slices to share out
    Outputs outputs;
};

struct Annealing {
    int sweeps;
    double first_beta, last_beta;
    std::uint64_t seed;
};

// The result fits the room unless that takes more than `most_sliced` symbols. With no sweeps it is only sliced.
Tree anneal(const Network& network, Tree tree, const Room& room, const Annealing& annealing, Poll& poll);

struct Figures {
    double cost, multiply_adds;  // over all slices and outputs
    int largest;
    double elements;
    double cost_per_slice, cost_per_output;  // of one pass through those tiers
};
Figures figures_of(const Network& network, const Tree& tree, const Outputs& outputs);

struct Arithmetic {
    std::string entries;  // real, complex or wide
    int modulus;          // for real entries, a prime below 2^21, or else 0
};

// mantissa * 2^exponent, with an estimate of the mantissa's error. With none, the mantissa is whole and exact.
struct Value {
    std::complex<double> mantissa;
    std::int64_t exponent;
    double error;
};

class Runner {
public:
    virtual ~Runner() = default;
    // For each of the slices first..last-1, its value for each assignment; or nothing if the poll stopped it.
    virtual std::vector<Value> run(const std::vector<Symbols>& assignments, std::uint64_t first, std::uint64_t last,
                                   Poll& poll) = 0;
    // The fraction of this call, and the multiply-adds of all calls.
    virtual std::pair<double, double> done() const = 0;
};
std::unique_ptr<Runner> make_runner(const Network& network, const Tree& tree, const Outputs& outputs, Leaves leaves,
                                    Arithmetic arithmetic, int threads);

// The gap of a polynomial over F2 that is quadratic once its first `branched` symbols are fixed,
// summed over the assignments first..last-1 of those: exponent e maps to the multiple of 2^e.
// The result means nothing if the poll stopped it.
std::map<int, std::int64_t> quadratic_gaps(int symbols, int branched, const std::vector<Symbols>& terms,
                                           std::uint64_t first, std::uint64_t last, Poll& poll);

}  // namespace circuitwidth
