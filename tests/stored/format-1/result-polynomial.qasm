OPENQASM 2.0;
// Written by circuitwidth. This circuit keeps one amplitude of its input, not the unitary:
// the input's gap is 2^log2_scale * exp(i*phase) * <0|this circuit|0>.
// format: 1
// log2_scale: 4.5
// phase: 0.0
// q[0]: ["a"]
// q[1]: ["c", "b"]
// q[2]: ["d"]
// q[3]: ["New York"]
include "qelib1.inc";
gate globalphase(theta) a { u1(theta) a; x a; u1(theta) a; x a; }
gate c2phase(theta) a0, a1, a2 { cu1(theta/2) a1, a2; cx a0, a1; cu1(-theta/2) a1, a2; cx a0, a1; cu1(theta/2) a0, a2; }
qreg q[4];
h q[0];
h q[1];
h q[2];
h q[3];
cu1(3*pi/4) q[1], q[2];
u1(1234567*pi/10000000) q[1];
globalphase(pi/2) q[0];
h q[1];
cz q[0], q[1];
c2phase(pi/3) q[0], q[1], q[2];
h q[0];
h q[1];
h q[2];
h q[3];
