OPENQASM 2.0;
// Written by circuitwidth reuse. Each wire carries these input qubits in turn, with a reset between two.
// format: 2
// wire 0: [0, 2]
// wire 1: [1, 3]
include "qelib1.inc";
gate bond(p0_0) q0, q1 { cx q0, q1; rz(p0_0) q1; cx q0, q1; }
gate sx a { h a; s a; h a; }
gate rzz(t0) a, b { cx a, b; rz(t0) b; cx a, b; }
gate p(t0) a { u1(t0) a; }
gate cp(t0) a, b { cu1(t0) a, b; }
gate controlled_ry q0, q1 { sdg q1; h q1; p(0.35000000000001025) q0; p(0.6999999999999891) q1; cp(-0.6999999999999891) q0, q1; h q1; s q1; }
qreg q[2];
creg n_Flag[1];
creg out[3];
h q[0];
h q[1];
bond(0.4) q[0], q[1];
measure q[0] -> n_Flag[0];
reset q[0];
h q[0];
bond(0.9) q[1], q[0];
if (n_Flag == 1) sx q[1];
if (n_Flag == 0) bond(0.2) q[1], q[0];
measure q[1] -> out[0];
reset q[1];
h q[1];
rzz(1.0e-13) q[0], q[1];
controlled_ry q[0], q[1];
measure q[0] -> out[1];
measure q[1] -> out[2];
