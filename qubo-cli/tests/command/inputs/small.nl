g3 1 1 0	# Minimise s^2 + exp(x1) - 3 x2 with s = x0 - 2 x1 + 1, x0 x1 >= 2 and x0 + x2 <= 3.
 3 2 1 0 0
 1 1
 0 0
 2 2 2
 0 0 0 1
 1 0 2 0 0
 4 3
 0 0
 0 0 0 0 1
S0 1 priority
0 5
C0
o2
v0
v1
C1
n0
V3 2 0
0 1
1 -2
n1
O0 0
o0
o5
v3
n2
o44
v1
x1
0 3
r
2 2
1 3
b
0 0 5
0 0 5
0 0 1
k2
2
3
J0 2
0 0
1 0
J1 2
0 1
2 1
G0 3
0 0
1 0
2 -3
