OPENQASM 2.0;
// Written by circuitwidth. This circuit keeps one amplitude of its input, not the unitary:
// the input's amplitude is 2^log2_scale * exp(i*phase) * <0|this circuit|0>.
// format: 1
// log2_scale: -2.0
// phase: 0.0
// q[0]: ["q0_0", "q1_0"]
// q[1]: ["q2_0"]
// q[2]: ["q3_0", "q4_0", "q5_0"]
// q[3]: ["q7_0", "q6_0"]
include "qelib1.inc";
gate ccz a, b, c { h c; ccx a, b, c; h c; }
qreg q[4];
h q[0];
h q[1];
h q[2];
h q[3];
cz q[1], q[2];
cz q[0], q[3];
t q[2];
h q[2];
ccz q[1], q[2], q[3];
h q[2];
ccz q[0], q[1], q[2];
h q[3];
cz q[2], q[3];
s q[3];
h q[0];
cz q[0], q[1];
cz q[0], q[3];
h q[0];
h q[1];
h q[2];
h q[3];
