// What the bindings call for the Clifford frame. docs/mathematics/clifford-frame.md has the method.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <tuple>

#include "clifford_frame/paulis.hpp"

namespace circuitwidth::clifford_frame {

using Doubles = std::vector<double>;

// exp(-i angle axis / 2). Each term adds a weight times an unbound angle.
struct PauliRotation {
    Pauli axis;
    double angle;
    Symbols variables;
    Doubles weights;
    int number;  // among all rotations that were traced, also those that are gone
};

// From |0...0>: the rotations, and then the measurements, which commute. Each output is a product of those.
struct PauliCircuit {
    int wires;
    std::vector<PauliRotation> rotations;
    std::vector<Pauli> measured, outputs;
    Symbols merged = {};  // straight after tracing: pairs of numbers, of which the second took in the first
};

// `simulation/clifford_frame/tracing.py` describes the arguments. It measures every wire.
PauliCircuit trace(int wires, const std::vector<Symbols>& exponentials, const Doubles& angles, const Symbols& gates,
                   const std::vector<Symbols>& outputs, Poll& poll);

// With only these outputs and the rotations that they depend on. Unless it stays measured, they need not commute.
PauliCircuit for_outputs(const PauliCircuit& circuit, const Symbols& outputs, bool stays_measured, Poll& poll);

// For each axis and then each output, three rows: its X, its Z, and one that is 1 if it is negative.
std::string operators_of(const PauliCircuit& circuit);

// The rotations that are left once none has an angle that the outputs' distribution does not depend on.
Symbols visible_rotations(const PauliCircuit& circuit, Poll& poll);

// In that order. Then each rotation that first disturbs a stabilizer may be made to commute with all before it.
PauliCircuit reordered(const PauliCircuit& circuit, const Symbols& order, bool frees_rotations);

// Each axis times Z on the wires of its own list, which must be a stabilizer that commutes with it.
PauliCircuit times_stabilizers(PauliCircuit circuit, const std::vector<Symbols>& stabilizers);

// The least work for so many shots, with so many coins on the way. Or the least peak, if each width has a cost.
struct OrderGoal {
    double shots;
    int tosses;
    Doubles costs;
};

struct Ordered {
    Symbols order;
    int peak;
    double work;  // in amplitudes that a pass reads or writes
};

// The orders of a circuit's rotations that keep anticommuting ones in place.
class Orders {
public:
    virtual ~Orders() = default;

    // For each wire, those that must have started before it can be measured, as rows of so many bytes.
    virtual std::string cones(int bytes) const = 0;
    // Each rotation goes when the next of these wires needs it.
    virtual Symbols order_for(const Symbols& wires) const = 0;
    // The best order that it meets. The effort is in about nanoseconds.
    virtual Ordered anneal(const Symbols& order, const OrderGoal& goal, double effort, double heat, Word seed,
                           Poll& poll) const = 0;
    // Rows of words: the swapped vertices, then for each rotation the adjacent and the anticommuting ones, and then for
    // each wire those that anticommute with its first Z.
    virtual std::string graph() const = 0;
};

std::unique_ptr<Orders> orders_of(const PauliCircuit& circuit, Poll& poll);

// A circuit on its active qubits. `simulation/clifford_frame/passes.py` describes the operations.
struct ActiveCircuit {
    int peak = 0;  // if it is above the limit, there is nothing else
    std::vector<Symbols> operations;
    std::string columns;  // the constant, and one for each outcome: the rotations and the outputs that it flips
    std::string coins;    // the outputs that each further random bit flips; these are independent
};

ActiveCircuit on_active_qubits(const PauliCircuit& circuit, int most_qubits, Poll& poll);

// Each activation is a rotation about X of a new qubit, and no other row acts on a qubit before that.
struct StandardForm {
    Symbols rows;         // a rotation, or -1 for a measurement. The outputs follow
    Symbols activations;  // the row for each qubit
    std::string columns;  // with a bit for each row: the signs, X and Z of each qubit, and what each coin flips
};

StandardForm in_standard_form(const PauliCircuit& circuit, Poll& poll);

// Of the shots that a seed gives, some in a row.
struct ShotRange {
    Word seed, total, first, last;
};

// A leaf is a group of shots that agree up to the coins: these words, and then its outputs.
enum LeafField { leaf_first, leaf_count, leaf_seed, leaf_coins_drawn, leaf_header };

class FrameMachine {
public:
    virtual ~FrameMachine() = default;

    // The leaves that begin in the range, or as many as just pass so many bytes.
    virtual std::string draw(const ShotRange& shots, std::size_t most_bytes, Poll& poll) = 0;
    // Since the last draw began: the shots that are done, the work, and the share of it that falls to one shot.
    virtual Doubles progress() const = 0;
    // In the state that the last shot ended in. A term is its x and its z, and the state is not normalised.
    virtual Doubles values(const std::vector<Symbols>& terms, Poll& poll) const = 0;
};

// With one shot in each of so many lanes, 1 or 4. It may use so many bytes, and needs a state in each lane.
std::unique_ptr<FrameMachine> make_frame_machine(const std::vector<Symbols>& passes, const Doubles& angles,
                                                 const std::string& columns, int outputs, int lanes, std::size_t bytes);

// Draws the coins for the shots of leaves.
class Decoder {
public:
    Decoder(const std::string& coins, int outputs);

    std::size_t bytes_per_shot() const { return (outputs_ + 7) / 8; }

    // Takes leaves from the end, and returns a line for each outcome, their counts, and the leaves that are left. A
    // line is the pattern with each 0 replaced by that output.
    std::tuple<std::string, std::string, std::string> spell(std::string leaves, const std::string& pattern) const;
    // Writes so many rows of packed outputs, each for the leaf that `picks` names, or without those for the first.
    void write(std::string_view leaves, const std::int64_t* picks, std::size_t shots, Word seed, char* rows) const;

private:
    void toss(Word* outputs, int first_coin, Random& random) const;

    const int outputs_, words_, coins_, group_;  // a table has the sums of so many coins
    std::vector<Word> tables_;
};

}  // namespace circuitwidth::clifford_frame
