// Running one tree on many sets of entries, where a `Runner` would spend its time on bookkeeping.
//
// There are no slices, threads or exponents. It is for the pieces of a unitary circuit, whose entries never exceed 1.
#pragma once

#include "contraction/multiplier.hpp"
#include "contraction/network.hpp"

namespace circuitwidth {

class SmallPlan {
public:
    SmallPlan(const Network& network, const Tree& tree, const Shapes& shapes);

    static double cost_of(const Shapes& shapes);
    std::size_t elements() const { return elements_; }
    std::size_t bytes() const;

    // The arena has `elements()` entries, and begins with those of the leaves, one leaf after another.
    Complex run(Complex* arena, Multiplier<Complex>& multiplier) const;

private:
    static constexpr int most_tiny = 8;  // indices of a step that is one plain loop

    struct Product {
        std::size_t a, b, result;  // places in the arena
        int step = -1;             // among `steps_`, unless it is tiny
        int entries = 0, depth = 0;
        // How each operand's place moves when a counter over the summed and then the kept indices carries into bit i.
        std::int16_t a_moves[most_tiny + 1] = {}, b_moves[most_tiny + 1] = {};
    };

    static void make_tiny(Product& product, const Symbols& a, const Symbols& b, const Symbols& kept);
    static void run_tiny(const Product& product, Complex* arena);

    std::vector<Product> products_;
    std::vector<Step> steps_;
    std::size_t elements_ = 0;
};

}  // namespace circuitwidth
