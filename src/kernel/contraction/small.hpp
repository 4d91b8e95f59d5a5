// Running one tree on many sets of entries, where a `Runner` would spend its time on bookkeeping.
//
// There are no slices, threads or exponents. It is for the pieces of a unitary circuit, whose entries never exceed 1.
#pragma once

#include "contraction/multiplier.hpp"
#include "contraction/network.hpp"

namespace circuitwidth {

class SmallPlan {
public:
    SmallPlan(const Network& network, const Tree& tree, const Shapes& shapes, bool goes_back = false);

    static double cost_of(const Shapes& shapes);
    std::size_t elements() const { return elements_; }
    std::size_t bytes() const;

    // The arena has `elements()` entries, and begins with those of the leaves, one leaf after another.
    Complex run(Complex* arena, Multiplier<Complex>& multiplier) const;

    // Of a plan that goes back. The value's derivatives by the entries of the wanted leaves then follow the leaves in
    // the arena, in the same order.
    Complex run_with_slopes(Complex* arena, Multiplier<Complex>& multiplier, std::vector<char>& is_wanted,
                            Poll& poll) const;

private:
    static constexpr int most_tiny = 8;  // indices of a step that is one plain loop

    struct Product {
        std::size_t a, b, result;  // places in the arena
        int step = -1;             // among `steps_`, unless it is tiny
        int entries = 0, depth = 0;
        int node = 0, a_node = 0, b_node = 0;  // of the tree. A derivative has the node that it is by, and -1
        // How each operand's place moves when a counter over the summed and then the kept indices carries into bit i.
        std::int16_t a_moves[most_tiny + 1] = {}, b_moves[most_tiny + 1] = {};
    };

    // Where a tensor is in the arena, and its indices from the lowest bit up.
    struct Placed {
        std::size_t place;
        Symbols indices;
    };

    Product& add_product_of(const Placed& first, const Placed& second, Placed& result);
    void add_way_back(const Network& network, const Tree& tree, const Shapes& shapes, const std::vector<Placed>& nodes);
    Placed new_tensor(const Symbols& indices);
    void multiply(const Product& product, Complex* arena, Multiplier<Complex>& multiplier) const;
    static void make_tiny(Product& product, const Symbols& a, const Symbols& b, const Symbols& kept);
    static void run_tiny(const Product& product, Complex* arena);

    std::vector<Product> products_;
    std::vector<Step> steps_;
    std::size_t elements_ = 0, value_ = 0, one_ = 0;  // the last two are places
};

}  // namespace circuitwidth
