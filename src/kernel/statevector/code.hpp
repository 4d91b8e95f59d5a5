// Instructions, as `simulation/statevector/code.py` describes them.
#pragma once

#include "common/pages.hpp"
#include "statevector/passes.hpp"
#include "statevector/statevector.hpp"

namespace circuitwidth::statevector {

enum class Kind { gate, exchange, tiles, phase, start, measure, coin, all, any, parity, jump };

struct Instruction {
    Kind kind;
    int weight;
    Index targets, controls, outer;
    int number, result, peak;
    Span variables;
    const Block* table;
};

// Blocks that each lie in one line of the cache.
class Blocks {
public:
    explicit Blocks(Index size) : pages_((size + 1) * sizeof(Block)) {}

    Block* data() const {
        const auto address = reinterpret_cast<std::uintptr_t>(pages_.as<char>());
        return reinterpret_cast<Block*>(pages_.as<char>() + -address % sizeof(Block));
    }

private:
    Pages pages_;
};

// Any number of machines may run it at once.
struct Code {
    std::vector<Symbols> rows;
    Entries entries;
    int variables;
    Blocks tables;
    std::vector<Instruction> instructions;
};

std::shared_ptr<const Code> make_code(const std::vector<Symbols>& rows, const Entries& entries, int variables);

}  // namespace circuitwidth::statevector
