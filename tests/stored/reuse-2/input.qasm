OPENQASM 3.0;
include "stdgates.inc";
gate bond(t) a, b { cx a, b; rz(t) b; cx a, b; }
qubit[4] q;
bit[1] Flag;
bit[3] out;
h q;
bond(0.4) q[0], q[1];
bond(0.9) q[1], q[2];
Flag[0] = measure q[0];
rzz(1e-13) q[2], q[3];
negctrl @ ry(0.7) q[2], q[3];
if (Flag[0]) sx q[1]; else bond(0.2) q[1], q[2];
out = measure q[1:3];
