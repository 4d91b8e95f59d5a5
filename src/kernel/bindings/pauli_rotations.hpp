// Binds the passes of Pauli operators, which work in NumPy's arrays.
#pragma once

#include "bindings/polling.hpp"
#include "pauli_rotations/pauli_rotations.hpp"

namespace circuitwidth {
namespace {

void bind_pauli_rotations(nb::module_& module) {
    using namespace pauli_rotations;
    module.def(
        "run_passes",
        [](int mode, nb::handle code, nb::handle arrays, int threads, const ShouldStop& should_stop) {
            const ArrayMemory rows(code, PyBUF_SIMPLE);
            Operands operands{};
            double** const starts[] = {&operands.state, &operands.other, &operands.cosines, &operands.sines,
                                       &operands.sums};
            for (int i = 0; i < 5; ++i) {
                const ArrayMemory memory(arrays[i], PyBUF_WRITABLE);  // the caller keeps it alive
                *starts[i] = static_cast<double*>(memory.buf);
                operands.table_size = memory.len / sizeof(double) / threads;
            }
            const auto* const first = static_cast<const CodeRow*>(rows.buf);
            polled(should_stop, [&](Poll& poll) {
                run(static_cast<Mode>(mode), first, first + rows.len / sizeof(CodeRow), operands, threads, poll);
                return true;
            });
        },
        "mode"_a, "code"_a, "arrays"_a, "threads"_a, "should_stop"_a);
}

}  // namespace
}  // namespace circuitwidth
