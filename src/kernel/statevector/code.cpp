// Reads the instructions, and multiplies the factors of each gate into its table.
//
// From its lowest bit up, an index of a table has the lanes, the column, the row, the controls, the outer controls and
// the variables.
#include "statevector/code.hpp"

#include "contraction/numbers.hpp"

namespace circuitwidth::statevector {
namespace {

constexpr int fields = 9;  // of a row, before its variables and its factors

Instruction instruction_of(const Symbols& row) {
    const int* const variables = row.data() + fields;
    const int variable_count = row.at(fields - 1);
    return {static_cast<Kind>(row[0]),
            row[1],
            static_cast<Index>(row[2]),
            static_cast<Index>(row[3]),
            static_cast<Index>(row[4]),
            row[5],
            row[6],
            row[7],
            {variables, variables + variable_count},
            nullptr};
}

Index blocks_in_table(const Instruction& gate) {
    if (gate.kind != Kind::gate) return 0;
    const int targets = __builtin_popcountll(gate.targets);
    return Index{1} << (2 * targets + __builtin_popcountll(gate.controls) + __builtin_popcountll(gate.outer) +
                        gate.variables.size());
}

// The factor is whether it is diagonal, the start of its entries, the number of its operands, and their bits.
// Returns the next factor.
const int* multiply(const int* factor, const Entries& entries, const Complex* before, Complex* after, Index size) {
    const bool is_diagonal = factor[0];
    const std::complex<double>* const matrix = &entries.at(factor[1]);
    const int operands = factor[2];
    const int* const bits = factor + 3;
    const Index low = Index{1} << bits[0];
    const Index high = Index{1} << bits[operands - 1];
    const Index offsets[] = {0, low, high, low | high};
    for (Index i = 0; i < size; ++i) {
        int row = 0;
        for (int operand = 0; operand < operands; ++operand) row |= (i >> bits[operand] & 1) << operand;
        Complex sum;
        for (int column = 0; column < (is_diagonal ? 1 : 1 << operands); ++column) {
            const std::complex<double> entry = matrix[is_diagonal ? row : row << operands | column];
            const Index source = is_diagonal ? i : (i & ~(low | high)) | offsets[column];
            add_product(sum, {entry.real(), entry.imag()}, before[source]);
        }
        after[i] = sum;
    }
    return bits + operands;
}

void fill_table(const Instruction& gate, const Symbols& row, const Entries& entries, Block* table) {
    const Index size = 4 * blocks_in_table(gate);
    const Index rows = Index{1} << __builtin_popcountll(gate.targets);
    std::vector<Complex> both(2 * size);
    Complex* product = both.data();
    Complex* spare = product + size;
    for (Index i = 0; i < size; ++i) product[i].re = (i / 4 ^ i / 4 / rows) % rows == 0;
    for (const int* factor = gate.variables.end(); factor < row.data() + row.size();) {
        factor = multiply(factor, entries, product, spare, size);
        std::swap(product, spare);
    }
    for (Index i = 0; i < size; ++i) {
        table[i / 4].re[i % 4] = product[i].re;
        table[i / 4].im[i % 4] = product[i].im;
    }
}

}  // namespace

std::shared_ptr<const Code> make_code(const std::vector<Symbols>& rows, const Entries& entries, int variables) {
    Index blocks = 0;
    for (const Symbols& row : rows) blocks += blocks_in_table(instruction_of(row));
    const std::shared_ptr<Code> code(
        new Code{rows, entries, variables, Blocks(blocks), std::vector<Instruction>(rows.size())});
    Block* table = code->tables.data();
    for (std::size_t i = 0; i < rows.size(); ++i) {
        Instruction& instruction = code->instructions[i] = instruction_of(code->rows[i]);
        if (instruction.kind != Kind::gate) continue;
        fill_table(instruction, code->rows[i], entries, table);
        instruction.table = table;
        table += blocks_in_table(instruction);
    }
    return code;
}

}  // namespace circuitwidth::statevector
