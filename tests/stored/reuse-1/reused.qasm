OPENQASM 2.0;
// Written by circuitwidth reuse. Each wire carries these input qubits in turn, with a reset between two.
// format: 1
// wire 0: [0, 2]
// wire 1: [1, 3]
include "qelib1.inc";
gate bond(param0) q0,q1 { cx q0,q1; rz(0.4) q1; cx q0,q1; }
gate bond_139796977128144(param0) q0,q1 { cx q0,q1; rz(0.9) q1; cx q0,q1; }
gate cry_o0 q0,q1 { sdg q1; h q1; cp(5.583185307179597) q0,q1; p(0.6999999999999891) q1; h q1; p(0.35000000000001025) q0; s q1; }
qreg q[2];
creg reg_Flag[1];
creg out[3];
h q[0];
h q[1];
bond(0.4) q[0],q[1];
measure q[0] -> reg_Flag[0];
reset q[0];
h q[0];
bond_139796977128144(0.9) q[1],q[0];
sx q[1];
measure q[1] -> out[0];
reset q[1];
h q[1];
rzz(0) q[0],q[1];
cry_o0 q[0],q[1];
measure q[0] -> out[1];
measure q[1] -> out[2];
