// What the bindings call for expectation values.
#pragma once

#include <memory>

#include "contraction/contraction.hpp"
#include "light_cones/circuit.hpp"

namespace circuitwidth {

// The light cones of any terms in one circuit. Equal cones have one number, and cones of one shape one plan.
class LightCones {
public:
    struct Found {
        std::vector<std::complex<double>> factors;  // a term's value is its factor times the values of its cones
        std::vector<Symbols> cones;
        Symbols shapes;  // of the cones that are new
    };

    struct Slope {
        Complex value;
        std::int64_t angle;
    };

    virtual ~LightCones() = default;

    // Terms are as for `Walker`. The later ones are left out if the poll or the memory stopped it.
    virtual Found add(const std::vector<Symbols>& terms, std::size_t memory_bytes, Poll& poll) = 0;
    virtual std::size_t bytes() const = 0;

    // Gives each of these shapes a greedy tree if that takes no more than so many elements, and returns the costs.
    virtual std::vector<double> plan_greedily(const Symbols& shapes, std::size_t most_elements, int threads,
                                              Poll& poll) = 0;
    virtual void adopt(int shape, const Tree& tree) = 0;

    // The leaves of a shape, and last its symbols in time order.
    virtual std::vector<Symbols> leaves(int shape) const = 0;
    // The qubits and the gates of a cone.
    virtual std::pair<int, int> size(int cone) const = 0;
    virtual std::vector<std::complex<double>> entries(int cone, const std::vector<double>& angles) const = 0;

    // The value of each cone for one row of angles after another. Their shapes must have trees.
    virtual std::vector<Complex> run(const Symbols& cones, const std::vector<std::vector<double>>& angles,
                                     int threads) const = 0;

    // Makes the plan for a backward pass from the shape's tree, and returns its elements.
    virtual std::size_t plan_slopes(int shape) = 0;
    // For each cone its value, with the angle -1, and then its derivatives by the angles of the gates in the ket.
    virtual std::vector<Slope> slopes(const Symbols& cones, const std::vector<double>& angles, Poll& poll) const = 0;
};

std::unique_ptr<LightCones> make_light_cones(SegmentedCircuit circuit, double tolerance);

}  // namespace circuitwidth
