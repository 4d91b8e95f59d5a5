OPENQASM 2.0;
// A ripple-carry adder (Cuccaro and others, 2004) on all pairs of 8-bit numbers at once.
include "qelib1.inc";
gate maj c, b, a { cx a, b; cx a, c; ccx c, b, a; }
gate uma c, b, a { ccx c, b, a; cx a, c; cx c, b; }
qreg a[8];
qreg b[8];
qreg copy[8];
qreg carry[1];
creg first[8];
creg second[8];
creg sum[8];
h a;
h b;
cx b, copy;
maj carry[0], b[0], a[0];
maj a[0], b[1], a[1];
maj a[1], b[2], a[2];
maj a[2], b[3], a[3];
maj a[3], b[4], a[4];
maj a[4], b[5], a[5];
maj a[5], b[6], a[6];
maj a[6], b[7], a[7];
uma a[6], b[7], a[7];
uma a[5], b[6], a[6];
uma a[4], b[5], a[5];
uma a[3], b[4], a[4];
uma a[2], b[3], a[3];
uma a[1], b[2], a[2];
uma a[0], b[1], a[1];
uma carry[0], b[0], a[0];
measure a -> first;
measure copy -> second;
measure b -> sum;
