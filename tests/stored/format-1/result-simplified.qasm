OPENQASM 2.0;
// Written by circuitwidth. This circuit keeps one amplitude of its input, not the unitary:
// the input's amplitude is 2^log2_scale * exp(i*phase) * <0|this circuit|0>.
// format: 1
// simplified: "full"
// log2_scale: -2.0
// phase: 0.0
// q[0]: ["q4_0"]
// q[1]: ["q5_0"]
// q[2]: ["q6_0"]
// q[3]: ["q7_0"]
include "qelib1.inc";
gate c2phase(theta) a0, a1, a2 { cu1(theta/2) a1, a2; cx a0, a1; cu1(-theta/2) a1, a2; cx a0, a1; cu1(theta/2) a0, a2; }
gate c3phase(theta) a0, a1, a2, a3 { cu1(theta/2) a2, a3; ccx a0, a1, a2; cu1(-theta/2) a2, a3; ccx a0, a1, a2; cu1(theta/4) a1, a3; cx a0, a1; cu1(-theta/4) a1, a3; cx a0, a1; cu1(theta/4) a0, a3; }
gate ccz a, b, c { h c; ccx a, b, c; h c; }
qreg q[4];
h q[0];
h q[1];
h q[2];
h q[3];
cu1(3*pi/4) q[1], q[2];
s q[2];
cu1(-pi/4) q[0], q[3];
t q[1];
c2phase(pi/2) q[0], q[1], q[3];
c3phase(-pi/2) q[0], q[1], q[2], q[3];
t q[3];
cu1(-pi/2) q[1], q[3];
c2phase(pi/2) q[1], q[2], q[3];
ccz q[0], q[1], q[2];
h q[0];
h q[1];
h q[2];
h q[3];
