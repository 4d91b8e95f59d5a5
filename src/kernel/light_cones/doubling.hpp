// A cone as a tensor network: the ket, the term and the bra, with the symbols numbered by the cone's shape.
#pragma once

#include <map>

#include "light_cones/circuit.hpp"

namespace circuitwidth {

// Gives equal lists one number.
class Numbering {
public:
    int operator()(const Symbols& key);
    const Symbols& operator[](int number) const { return *keys_.at(number); }
    int size() const { return static_cast<int>(keys_.size()); }

private:
    std::map<Symbols, int> numbers_;
    std::vector<const Symbols*> keys_;
};

// The distinct entries of all tables. Entry n has the code 2n, and its conjugate 2n + 1.
class Entries {
public:
    int code_of(const Complex& entry, int angle);
    void evaluate(const double* angles, std::vector<Complex>& by_code) const;
    std::size_t size() const { return values_.size(); }
    // The unbound angle of an entry in the ket, or -1, and its weight there.
    int angle_of(int code) const { return code % 2 ? -1 : angles_[code / 2]; }
    double weight_of(int code) const { return values_[code / 2].re; }

private:
    Numbering numbering_;
    std::vector<Complex> values_;
    Symbols angles_;
};

struct Doubled {
    Symbols shape;       // for each leaf, the number of its symbols and then those, in increasing order
    Symbols codes;       // of the entries of each leaf in turn
    Symbols time_order;  // the symbols, forwards through the ket and backwards through the bra
};

class Doubler {
public:
    explicit Doubler(const SegmentedCircuit& circuit);

    Doubled operator()(const Cone& cone);
    const Entries& entries() const { return entries_; }

private:
    // An index of a table is a symbol's value, or its opposite.
    struct Operand {
        int symbol;
        bool is_flipped;
    };

    Symbols order_of(const Cone& cone, const Symbols& end_codes) const;
    static void add_leaf(Doubled& doubled, const Operand* operands, int count, const int* codes, bool is_conjugate);

    const SegmentedCircuit& circuit_;
    Entries entries_;
    Symbols codes_;  // of the circuit's entries
};

}  // namespace circuitwidth
