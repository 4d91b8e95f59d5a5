OPENQASM 2.0;
include "qelib1.inc";
gate turn a, b, c {
  h c; cx b, c; rz(0.7) c; cx b, c; cu1(pi/4) a, c;
  h b; cu1(pi/2) a, b;
  h a; cx a, c; cx c, a; cx a, c;
}
qreg q[5];
creg m[5];
ry(1.1) q;
cx q[3], q[4]; rz(0.2) q[4]; cx q[3], q[4];
cx q[4], q[2];
turn q[0], q[1], q[2];
rx(0.4) q[3];
rx(0.4) q[4];
measure q -> m;
