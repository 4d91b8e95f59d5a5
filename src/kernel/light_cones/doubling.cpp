#include "light_cones/doubling.hpp"

#include "light_cones/labels.hpp"

namespace circuitwidth {
namespace {

constexpr int most_operands = 6;
constexpr int rounds_of_preference = 3;  // how far around a node the entries count

// It does not depend on the order of the entries, and so not on that of a gate's operands.
std::uint64_t hash_of(const int* codes, int count) {
    std::uint64_t hash = 0;
    for (int i = 0; i < count; ++i) hash += Random::mix(codes[i] + 1);
    return hash;
}

}  // namespace

int Numbering::operator()(const Symbols& key) {
    const auto [found, is_new] = numbers_.try_emplace(key, size());
    if (is_new) keys_.push_back(&found->first);
    return found->second;
}

int Entries::code_of(const Complex& entry, int angle) {
    const Complex unsigned_zeros{entry.re + 0.0, entry.im + 0.0};
    Symbols key(sizeof entry / sizeof(int) + 1, angle);
    std::memcpy(key.data(), &unsigned_zeros, sizeof entry);
    const int number = numbering_(key);
    if (number == static_cast<int>(values_.size())) {
        values_.push_back(entry);
        angles_.push_back(angle);
    }
    return 2 * number;
}

void Entries::evaluate(const double* angles, std::vector<Complex>& by_code) const {
    by_code.resize(2 * values_.size());
    for (std::size_t number = 0; number < values_.size(); ++number) {
        Complex value = values_[number];
        if (angles_[number] >= 0) {
            const double phase = value.re * angles[angles_[number]];
            value = {std::cos(phase), std::sin(phase)};
        }
        by_code[2 * number] = value;
        by_code[2 * number + 1] = conjugate(value);
    }
}

Doubler::Doubler(const SegmentedCircuit& circuit) : circuit_(circuit), codes_(circuit.entries.size(), -1) {
    const auto add_table = [&](int table, int size, int angle) {
        for (int place = table; place < table + size; ++place)
            if (codes_.at(place) < 0) codes_[place] = entries_.code_of(circuit.entries[place], angle);
    };
    for (int rotation : circuit.rotations) add_table(rotation, 4, -1);
    for (std::size_t gate = 0; gate < circuit.operands.size(); ++gate) {
        const std::size_t operands = circuit.operands[gate].size();
        if (operands < 1 || operands > most_operands) throw std::invalid_argument("a bad gate");
        add_table(circuit.tables.at(gate), 1 << operands, circuit.angles.at(gate));
    }
}

// The nodes are the segments, and then the gates.
Symbols Doubler::order_of(const Cone& cone, const Symbols& end_codes) const {
    enum Role { of_gate, earlier, later };
    const int segments = static_cast<int>(cone.segments.size());
    const int nodes = segments + static_cast<int>(cone.gates.size());
    ColouredGraph graph{
        std::vector<std::uint64_t>(nodes), std::vector<std::uint64_t>(nodes), Symbols(nodes + 2), {}, {}};
    Symbols edges;  // two ends, and the role of the second for the first
    for (int v = 0; v < segments; ++v) {
        const ConeSegment& segment = cone.segments[v];
        graph.colours[v] = 1 + (segment.bra == Bra::free) + 2 * segment.has_operator;
        graph.preferences[v] = hash_of(&codes_[segment.rotation], 4) + 3 * hash_of(&end_codes[4 * v], 4);
        if (segment.previous >= 0) edges.insert(edges.end(), {v, segment.previous, earlier});
    }
    for (int v = segments; v < nodes; ++v) {
        const ConeGate& gate = cone.gates[v - segments];
        const int count = static_cast<int>(circuit_.operands[gate.index].size());
        graph.preferences[v] = hash_of(&codes_[circuit_.tables[gate.index]], 1 << count);
        for (int i = 0; i < count; ++i) edges.insert(edges.end(), {v, cone.operands[gate.operands + i], of_gate});
    }

    for (std::size_t i = 0; i < edges.size(); i += 3)
        for (int end : {0, 1}) ++graph.first_arc[edges[i + end] + 2];
    for (int v = 0; v <= nodes; ++v) graph.first_arc[v + 1] += graph.first_arc[v];
    graph.targets.resize(graph.first_arc.back());
    graph.roles.resize(graph.first_arc.back());
    for (std::size_t i = 0; i < edges.size(); i += 3)
        for (int end : {0, 1}) {
            const int arc = graph.first_arc[edges[i + end] + 1]++;
            graph.targets[arc] = edges[i + 1 - end];
            graph.roles[arc] = end && edges[i + 2] == earlier ? later : edges[i + 2];
        }
    for (int round = 0; round < rounds_of_preference; ++round) {
        const std::vector<std::uint64_t> before = graph.preferences;
        for (int v = 0; v < nodes; ++v)
            for (int arc = graph.first_arc[v]; arc < graph.first_arc[v + 1]; ++arc)
                graph.preferences[v] += Random::mix(before[graph.targets[arc]]);
    }
    return canonical_order(graph);
}

void Doubler::add_leaf(Doubled& doubled, const Operand* operands, int count, const int* codes, bool is_conjugate) {
    int bit_of[most_operands] = {}, rank = 0;
    const std::size_t start = doubled.shape.size();
    doubled.shape.push_back(0);
    for (int last = -1;; ++rank) {
        int next = -1;
        for (int i = 0; i < count; ++i)
            if (const int symbol = operands[i].symbol; symbol > last && (next < 0 || symbol < next)) next = symbol;
        if (next < 0) break;
        for (int i = 0; i < count; ++i)
            if (operands[i].symbol == next) bit_of[i] = 1 << rank;
        doubled.shape.push_back(next);
        last = next;
    }
    doubled.shape[start] = rank;
    for (int entry = 0; entry < 1 << rank; ++entry) {
        int index = 0;
        for (int i = 0; i < count; ++i) index |= (((entry & bit_of[i]) != 0) != operands[i].is_flipped) << i;
        doubled.codes.push_back(codes[index] + is_conjugate);
    }
}

Doubled Doubler::operator()(const Cone& cone) {
    const int segments = static_cast<int>(cone.segments.size());
    Symbols end_codes(4 * segments);
    for (int v = 0; v < segments; ++v)
        for (int entry = 0; entry < 4 && cone.segments[v].has_operator; ++entry)
            end_codes[4 * v + entry] = entries_.code_of(cone.segments[v].end[entry], -1);
    const Symbols order = order_of(cone, end_codes);

    Symbols ket(segments);
    int symbols = 0;
    for (int v : order)
        if (v < segments) {
            ket[v] = symbols;
            symbols += cone.segments[v].bra == Bra::free ? 2 : 1;
        }
    const auto operand_of = [&](int v, bool is_bra) -> Operand {
        if (v < 0) return {-1, false};  // a qubit starts in |0>
        const Bra bra = cone.segments[v].bra;
        return {ket[v] + (is_bra && bra == Bra::free), is_bra && bra == Bra::flipped};
    };

    Doubled doubled;
    Operand operands[most_operands];
    for (int v : order) {
        for (const bool is_bra : {false, true}) {
            int count = 2, table;
            if (v < segments) {
                table = cone.segments[v].rotation;
                operands[0] = operand_of(cone.segments[v].previous, is_bra);
                operands[1] = operand_of(v, is_bra);
            } else {
                const ConeGate& gate = cone.gates[v - segments];
                table = circuit_.tables[gate.index];
                count = static_cast<int>(circuit_.operands[gate.index].size());
                for (int i = 0; i < count; ++i) operands[i] = operand_of(cone.operands[gate.operands + i], is_bra);
            }
            add_leaf(doubled, operands, count, &codes_[table], is_bra);
        }
        if (v < segments && cone.segments[v].has_operator) {
            operands[0] = operand_of(v, false);
            operands[1] = operand_of(v, true);
            add_leaf(doubled, operands, 2, &end_codes[4 * v], false);
        }
    }
    for (int v = segments; v-- > 0;) doubled.time_order.push_back(ket[v]);
    for (int v = 0; v < segments; ++v)
        if (cone.segments[v].bra == Bra::free) doubled.time_order.push_back(ket[v] + 1);
    return doubled;
}

}  // namespace circuitwidth
