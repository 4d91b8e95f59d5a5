// Moves all Clifford gates to the end of a circuit, which leaves Pauli rotations.
//
// The tableau has, for X and Z of each wire, the operator at the start of the circuit that it stands for.
#include <cmath>

#include "clifford_frame/clifford_frame.hpp"

namespace circuitwidth::clifford_frame {
namespace {

enum Letter { has_x = 1, has_z = 2 };

class Tracer {
public:
    explicit Tracer(int wires)
        : circuit{wires, {}, {}, {}}, xs_(wires, Pauli(wires)), zs_(xs_), axis_(wires), identity_(wires) {
        for (int wire = 0; wire < wires; ++wire) {
            xs_[wire].x.add(wire);
            zs_[wire].z.add(wire);
        }
    }

    // A factor is 4 times a wire, plus its letter.
    const Pauli& product_of(const Symbols& factors) {
        axis_ = identity_;
        for (int factor : factors) {
            if (factor & has_x) axis_ *= xs_.at(factor / 4);
            if (factor & has_z) axis_ *= zs_.at(factor / 4);
            axis_.phase = (axis_.phase + (factor % 4 == (has_x | has_z))) % 4;
        }
        return axis_;
    }

    void rotate(const Symbols& factors, int quarters, double angle, int variable) {
        product_of(factors);
        if (angle) quarters = add_rotation(angle, variable);
        for (; quarters; --quarters)
            for (int factor : factors) {
                if (factor & has_z) turn_by_a_quarter(xs_[factor / 4]);
                if (factor & has_x) turn_by_a_quarter(zs_[factor / 4]);
            }
    }

    void measure_all() { circuit.measured = std::move(zs_); }

    PauliCircuit circuit;

private:
    void turn_by_a_quarter(Pauli& row) const {
        row *= axis_;
        row.phase = (row.phase + 3) % 4;
    }

    // It takes in an earlier rotation that does the same. Returns the quarter turns, if they add up to a Clifford gate.
    int add_rotation(double angle, int variable) {
        constexpr double quarter = 1.5707963267948966, cancelled = 1e-12;
        PauliRotation rotation{axis_, variable < 0 ? angle : 0, Symbols(variable >= 0, variable),
                               Doubles(variable >= 0, angle), traced_++};
        auto& rotations = circuit.rotations;
        if (!axis_.x.any() && is_undisturbed(axis_, rotations.size())) return 0;
        if (const int twin = earlier_twin(); twin >= 0) {
            const PauliRotation& other = rotations[twin];
            const double sign = 1 - ratio_to(other.axis).phase;
            const double noise = cancelled * std::fmin(1, std::fabs(rotation.angle) + std::fabs(other.angle));
            rotation.angle += sign * other.angle;
            for (std::size_t i = 0; i < other.weights.size(); ++i) {
                rotation.variables.push_back(other.variables[i]);
                rotation.weights.push_back(sign * other.weights[i]);
            }
            for (int number : {other.number, rotation.number}) circuit.merged.push_back(number);
            rotations.erase(rotations.begin() + twin);
            if (rotation.weights.empty() && std::fabs(std::remainder(rotation.angle, quarter)) <= noise)
                return std::lround(std::remainder(rotation.angle, 4 * quarter) / quarter) & 3;
        }
        rotations.push_back(std::move(rotation));
        return 0;
    }

    // One that commutes its way here, and whose axis differs only by a stabilizer of its own time; or -1.
    int earlier_twin() const {
        constexpr int farthest = 2000;  // so that many commuting rotations do not take quadratic time
        const int count = circuit.rotations.size();
        for (int i = count - 1; i >= 0 && i >= count - farthest; --i) {
            const Pauli& other = circuit.rotations[i].axis;
            if (other.anticommutes(axis_)) break;
            if (other.x.words == axis_.x.words && is_undisturbed(ratio_to(other), i)) return i;
        }
        return -1;
    }

    Pauli ratio_to(const Pauli& other) const {
        Pauli ratio = axis_;
        ratio *= other;
        return ratio;
    }

    // Whether a product of Z still fixes the state after so many rotations.
    bool is_undisturbed(const Pauli& stabilizer, int count) const {
        if (!stabilizer.z.any()) return true;
        const auto disturbs = [&](int i) { return is_odd(stabilizer.z, circuit.rotations[i].axis.x); };
        if (disturbing_ < count && disturbs(disturbing_)) return false;
        while (count--)
            if (disturbs(disturbing_ = count)) return false;
        return true;
    }

    std::vector<Pauli> xs_, zs_;
    Pauli axis_;
    const Pauli identity_;
    int traced_ = 0;
    mutable int disturbing_ = 0;  // it disturbed the last stabilizer, and so is likely to disturb the next
};

}  // namespace

PauliCircuit trace(int wires, const std::vector<Symbols>& exponentials, const Doubles& angles, const Symbols& gates,
                   const std::vector<Symbols>& outputs, Poll& poll) {
    constexpr unsigned gates_between_polls = 64;
    Tracer tracer(wires);
    Symbols factors;
    for (std::size_t at = 0, done = 0; at < gates.size(); at += 3 + gates[at + 2]) {
        if (++done % gates_between_polls == 0 && poll.stopped()) break;
        for (int number = gates[at]; number < gates.at(at + 1); ++number) {
            const Symbols& exponential = exponentials.at(number);
            factors.assign(exponential.begin() + 2, exponential.end());
            for (int& factor : factors) factor = 4 * gates.at(at + 3 + factor / 4) + factor % 4;
            tracer.rotate(factors, exponential[0], angles.at(number), exponential[1]);
        }
    }
    for (const Symbols& output : outputs) {
        factors.assign(output.begin() + 1, output.end());
        Pauli& added = tracer.circuit.outputs.emplace_back(tracer.product_of(factors));
        added.phase ^= 2 * output[0];
    }
    tracer.measure_all();
    return std::move(tracer.circuit);
}

}  // namespace circuitwidth::clifford_frame
