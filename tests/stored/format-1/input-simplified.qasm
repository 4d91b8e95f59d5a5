// An IQP circuit on eight qubits. Four are enough for its polynomial.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[8];
h q;
cz q[0], q[1];
cz q[1], q[2];
cz q[2], q[3];
cz q[3], q[4];
cz q[4], q[5];
cz q[5], q[6];
cz q[6], q[7];
cz q[0], q[7];
cz q[1], q[6];
ccz q[0], q[2], q[5];
ccz q[2], q[4], q[7];
t q[3];
s q[6];
h q;
