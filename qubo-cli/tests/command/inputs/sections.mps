* Every kind of range and bound, a constant and a quadratic objective.
NAME sections
OBJSENSE
    MAX
ROWS
 N  gain
 L  below
 G  above
 E  up
 E  down
 N  unused
COLUMNS
    M1  'MARKER'  'INTORG'
    a  gain  1  below  1
    a  up  1  unused  7
    b  gain  2  above  1
    b  down  1
    M2  'MARKER'  'INTEND'
    x  gain  -1.5  below  1
    y  above  1  up  1
    z  down  1
    w  gain  10
RHS
    RHS  gain  -4  below  6
    RHS  above  1  up  2
    RHS  down  3
RANGES
    RNG  below  5  above  3
    RNG  up  2  down  -2
BOUNDS
 LO BND  b  -2
 UP BND  b  5
 UP BND  x  8
 FR BND  y
 MI BND  z
 UP BND  z  4
 FX BND  w  0.5
QUADOBJ
    x  x  -2
    x  y  1
    y  y  -4
ENDATA
