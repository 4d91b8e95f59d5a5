#include "light_cones/walk.hpp"

namespace circuitwidth {
namespace {

constexpr Operator identity_operator{{{1, 0}, {0, 0}, {0, 0}, {1, 0}}};
constexpr std::uint32_t the_gate_itself = 0xffffffff;  // above any segment, so that a gate is met before one is left

// A sum of products that knows how large its parts were, and so can tell a 0 from a small number.
class CarefulSum {
public:
    [[gnu::noinline]] CarefulSum& add(const Complex& a, const Complex& b) {
        add_product(sum_, a, b);
        size_.re += std::abs(a.re * b.re) + std::abs(a.im * b.im);
        size_.im += std::abs(a.re * b.im) + std::abs(a.im * b.re);
        return *this;
    }

    [[gnu::noinline]] Complex value(double tolerance) const {
        return {std::abs(sum_.re) <= tolerance * size_.re ? 0 : sum_.re,
                std::abs(sum_.im) <= tolerance * size_.im ? 0 : sum_.im};
    }

private:
    Complex sum_, size_;
};

bool is_zero(const Complex& z) { return z.re == 0 && z.im == 0; }

Complex careful_product(const Complex& a, const Complex& b, double tolerance) {
    return CarefulSum().add(a, b).value(tolerance);
}

bool is_product(const Complex& whole, const Complex& a, const Complex& b, double tolerance) {
    return is_zero(CarefulSum().add(a, b).add(whole, {-1, 0}).value(tolerance));
}

// Rounding would otherwise add up over thousands of Clifford gates.
Complex of_size_one(const Complex& z) {
    if (z.re != 0 && z.im != 0) return z;
    return {z.re == 0 ? 0 : std::copysign(1.0, z.re), z.im == 0 ? 0 : std::copysign(1.0, z.im)};
}

// The adjoint of the rotation, times the operator, times the rotation.
Operator before_rotation(const Operator& end, const Complex* rotation, double tolerance) {
    Operator half, whole;
    for (int entry = 0; entry < 4; ++entry) {
        const int row = entry & 2, column = entry & 1;
        half[entry] =
            CarefulSum().add(end[row], rotation[column]).add(end[row + 1], rotation[2 + column]).value(tolerance);
    }
    for (int entry = 0; entry < 4; ++entry) {
        const int row = entry >> 1, column = entry & 1;
        whole[entry] = CarefulSum()
                           .add(conjugate(rotation[row]), half[column])
                           .add(conjugate(rotation[2 + row]), half[2 + column])
                           .value(tolerance);
    }
    const double norm =
        CarefulSum().add(conjugate(rotation[0]), rotation[0]).add(conjugate(rotation[2]), rotation[2]).value(0).re;
    for (Complex& entry : whole) entry = {entry.re / norm, entry.im / norm};
    return whole;
}

}  // namespace

Walker::Walker(const SegmentedCircuit& circuit, double tolerance)
    : circuit_(circuit), tolerance_(tolerance), gates_on_(circuit.previous.size()), visits_(circuit.previous.size()) {
    for (std::size_t gate = 0; gate < circuit.operands.size(); ++gate)
        for (int segment : circuit.operands[gate]) gates_on_.at(segment).push_back(static_cast<int>(gate));
}

TermCones Walker::cones_of(const Symbols& term) {
    for (int segment : reached_) visits_[segment] = {};
    reached_.clear();
    kept_segments_.clear();
    kept_gates_.clear();
    events_.clear();
    factor_ = {1, 0};
    for (std::size_t i = 0; i + 1 < term.size(); i += 2) {
        if (term[i] >= static_cast<int>(visits_.size())) throw std::out_of_range("no such segment");
        Operator end;
        for (int entry = 0; entry < 4; ++entry) end[entry] = circuit_.entries.at(term[i + 1] + entry);
        arrive(term[i], end);
    }
    for (std::uint64_t last = 0; !events_.empty() && !is_zero(factor_);) {
        const std::uint64_t event = events_.front();
        std::pop_heap(events_.begin(), events_.end());
        events_.pop_back();
        const auto segment = static_cast<std::uint32_t>(event);
        if (segment != the_gate_itself) leave(static_cast<int>(segment));
        else if (event != last) meet(static_cast<int>(event >> 32));
        last = event;
    }
    if (is_zero(factor_)) return {};
    return {factor_, components()};
}

// The term is this operator at the end of the segment.
void Walker::arrive(int segment, const Operator& end) {
    const bool is_diagonal = is_zero(end[1]) && is_zero(end[2]);
    if (segment < 0 || (is_diagonal && is_product(end[0], end[3], {1, 0}, tolerance_))) {
        factor_ = careful_product(factor_, end[0], tolerance_);
        return;
    }
    reach(segment, is_diagonal ? Bra::same : is_zero(end[0]) && is_zero(end[3]) ? Bra::flipped : Bra::free);
    visits_[segment].end = end;
    visits_[segment].has_operator = true;
}

void Walker::reach(int segment, Bra bra) {
    Visit& visit = visits_[segment];
    if (visit.bra != Bra::unreached) return;
    visit.bra = bra;
    visit.end = identity_operator;
    visit.leader = segment;
    reached_.push_back(segment);
    const Symbols& gates = gates_on_[segment];
    schedule(gates.empty() ? static_cast<int>(circuit_.operands.size()) : gates.front(), segment);
    if (bra == Bra::same) return;
    for (int gate : gates) schedule(gate, -1);
}

// To leave the segment once the gate has been met, or with no segment to meet the gate.
void Walker::schedule(int gate, int segment) {
    events_.push_back(static_cast<std::uint64_t>(gate) << 32 | static_cast<std::uint32_t>(segment));
    std::push_heap(events_.begin(), events_.end());
}

void Walker::meet(int gate) {
    const Symbols& operands = circuit_.operands[gate];
    unsigned flips = 0;
    bool is_any_free = false;
    for (std::size_t bit = 0; bit < operands.size(); ++bit) {
        flips |= static_cast<unsigned>(visits_[operands[bit]].bra == Bra::flipped) << bit;
        is_any_free |= visits_[operands[bit]].bra == Bra::free;
    }
    if (!is_any_free && passes(gate, flips)) return;
    kept_gates_.push_back(gate);
    for (int segment : operands) {
        reach(segment, Bra::same);
        visits_[segment].is_kept = true;
        visits_[leader_of(segment)].leader = leader_of(operands[0]);
    }
}

// The gate and its adjoint leave a diagonal. If that is a product over the qubits, it goes into their operators.
bool Walker::passes(int gate, unsigned flips) {
    const Symbols& operands = circuit_.operands[gate];
    const Complex* table = &circuit_.entries[circuit_.tables[gate]];
    const unsigned size = 1u << operands.size();
    if (circuit_.angles[gate] >= 0) {
        for (unsigned x = 0; x < size; ++x)
            if (table[x].re != table[x ^ flips].re) return false;
        return true;
    }
    const auto left = [&](unsigned x) {
        return of_size_one(careful_product(conjugate(table[x ^ flips]), table[x], tolerance_));
    };
    const auto ratio = [&](unsigned bit) { return careful_product(left(bit), conjugate(left(0)), tolerance_); };
    for (unsigned x = 1; x < size; ++x)
        if (const unsigned rest = x & (x - 1); rest && !is_product(left(x), left(rest), ratio(x ^ rest), tolerance_))
            return false;
    factor_ = careful_product(factor_, left(0), tolerance_);
    for (std::size_t bit = 0; bit < operands.size(); ++bit) {
        const Complex phase = ratio(1u << bit);
        if (phase.im == 0 && phase.re > 0) continue;
        reach(operands[bit], Bra::same);
        Visit& visit = visits_[operands[bit]];
        visit.has_operator = true;
        for (int entry : {1, 3}) visit.end[entry] = careful_product(visit.end[entry], phase, tolerance_);
    }
    return true;
}

void Walker::leave(int segment) {
    const Visit& visit = visits_[segment];
    const int previous = circuit_.previous[segment];
    if (!visit.is_kept) {
        arrive(previous, before_rotation(visit.end, &circuit_.entries[circuit_.rotations[segment]], tolerance_));
        return;
    }
    kept_segments_.push_back(segment);
    if (previous < 0) return;
    reach(previous, Bra::free);
    visits_[previous].is_kept = true;
    visits_[previous].leader = leader_of(segment);
}

int Walker::leader_of(int segment) {
    while (visits_[segment].leader != segment) {
        visits_[segment].leader = visits_[visits_[segment].leader].leader;
        segment = visits_[segment].leader;
    }
    return segment;
}

std::vector<Cone> Walker::components() {
    Symbols leaders;
    for (int segment : kept_segments_)
        if (leader_of(segment) == segment) leaders.push_back(segment);
    std::vector<Cone> cones(leaders.size());
    for (int segment : kept_segments_) visits_[segment].leader = leader_of(segment);
    for (std::size_t i = 0; i < leaders.size(); ++i) visits_[leaders[i]].cone = static_cast<int>(i);
    const auto cone_of = [&](int segment) -> Cone& { return cones[visits_[visits_[segment].leader].cone]; };

    for (int segment : kept_segments_) {
        Visit& visit = visits_[segment];
        std::vector<ConeSegment>& segments = cone_of(segment).segments;
        visit.place = static_cast<int>(segments.size());
        segments.push_back({-1, circuit_.rotations[segment], visit.bra, visit.has_operator, visit.end});
    }
    for (int segment : kept_segments_)
        if (const int previous = circuit_.previous[segment]; previous >= 0)
            cone_of(segment).segments[visits_[segment].place].previous = visits_[previous].place;
    for (int gate : kept_gates_) {
        Cone& cone = cone_of(circuit_.operands[gate][0]);
        cone.gates.push_back({gate, static_cast<int>(cone.operands.size())});
        for (int segment : circuit_.operands[gate]) cone.operands.push_back(visits_[segment].place);
    }
    return cones;
}

}  // namespace circuitwidth
