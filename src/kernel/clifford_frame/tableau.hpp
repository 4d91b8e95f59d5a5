// Many Hermitian Pauli operators, stored wire by wire, so that a Clifford gate conjugates 64 of them at once.
#pragma once

#include "clifford_frame/paulis.hpp"

namespace circuitwidth::clifford_frame {

struct Tableau {
    BitRows x, z;  // for each wire, a bit for each operator
    BitRow signs;

    Tableau(int wires, int rows) : x(empty_rows(wires, rows)), z(x), signs(BitRow::none(rows)) {}

    [[gnu::noinline]] void set(int row, const Pauli& pauli) {
        for (int wire : pauli.x.members()) x[wire].add(row);
        for (int wire : pauli.z.members()) z[wire].add(row);
        if (pauli.is_negative()) signs.add(row);
    }

    [[gnu::noinline]] void h(int wire) {
        for (int i = 0; i < signs.size(); ++i) signs.words[i] ^= x[wire].words[i] & z[wire].words[i];
        x[wire].words.swap(z[wire].words);
    }

    [[gnu::noinline]] void s(int wire, int times = 1) {
        for (; times; --times)
            for (int i = 0; i < signs.size(); ++i) {
                signs.words[i] ^= x[wire].words[i] & z[wire].words[i];
                z[wire].words[i] ^= x[wire].words[i];
            }
    }

    [[gnu::noinline]] void cx(int control, int target) {
        for (int i = 0; i < signs.size(); ++i) {
            const Word x_control = x[control].words[i], z_target = z[target].words[i];
            signs.words[i] ^= x_control & z_target & ~(x[target].words[i] ^ z[control].words[i]);
            x[target].words[i] ^= x_control;
            z[control].words[i] ^= z_target;
        }
    }

    // I, X, Z, or with both Y.
    [[gnu::noinline]] void controlled(bool has_x, bool has_z, int control, int target) {
        if (has_z) has_x ? s(target, 3) : h(target);
        if (has_x || has_z) cx(control, target);
        if (has_z) has_x ? s(target) : h(target);
    }
};

}  // namespace circuitwidth::clifford_frame
