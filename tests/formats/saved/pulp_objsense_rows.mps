OBJSENSE
 MIN
NAME          demo
ROWS
 N  OBJ
 L  bud
 L  cap
 L  link0
 L  link1
 L  link2
 L  link3
 L  link4
 E  _C1
 G  _C2
COLUMNS
    MARK      'MARKER'                 'INTORG'
    x0        bud        3.000000000000e+00
    x0        link0      1.000000000000e+00
    x0        _C1        1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x1        bud        2.000000000000e+00
    x1        link1      1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x2        bud        4.000000000000e+00
    x2        link2      1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x3        bud        1.000000000000e+00
    x3        link3      1.000000000000e+00
    x3        _C2        1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x4        bud        5.000000000000e+00
    x4        link4      1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    y0        cap        6.666666666667e-01
    y0        link0      1.000000000000e+00
    y0        OBJ        1.100000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    y1        cap        6.666666666667e-01
    y1        link1      1.000000000000e+00
    y1        OBJ        7.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    y2        cap        6.666666666667e-01
    y2        link2      1.000000000000e+00
    y2        OBJ        9.500000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    y3        cap        3.000000000000e-01
    y3        link3      1.000000000000e+00
    y3        OBJ        4.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    y4        cap        1.166666666667e+00
    y4        link4      1.000000000000e+00
    y4        OBJ        1.300000000000e+01
    MARK      'MARKER'                 'INTEND'
RHS
    RHS       bud        6.000000000000e+00
    RHS       cap        2.000000000000e+00
    RHS       link0      1.000000000000e+00
    RHS       link1      1.000000000000e+00
    RHS       link2      1.000000000000e+00
    RHS       link3      1.000000000000e+00
    RHS       link4      1.000000000000e+00
    RHS       _C1        0.000000000000e+00
    RHS       _C2        1.000000000000e+00
BOUNDS
 BV BND       x0      
 BV BND       x1      
 BV BND       x2      
 BV BND       x3      
 BV BND       x4      
 BV BND       y0      
 BV BND       y1      
 BV BND       y2      
 BV BND       y3      
 BV BND       y4      
ENDATA
