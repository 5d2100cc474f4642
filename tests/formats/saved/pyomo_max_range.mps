* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MAX
ROWS
 N  o
 L  c_u_bud_
 G  r_l_cap_
 L  r_u_cap_
 L  c_u_link(0)_
 L  c_u_link(1)_
 L  c_u_link(2)_
 L  c_u_link(3)_
 L  c_u_link(4)_
COLUMNS
     x(0) c_u_bud_ 3
     x(0) c_u_link(0)_ 1
     x(1) c_u_bud_ 2
     x(1) c_u_link(1)_ 1
     x(2) c_u_bud_ 4
     x(2) c_u_link(2)_ 1
     x(3) c_u_bud_ 1
     x(3) c_u_link(3)_ 1
     x(4) c_u_bud_ 5
     x(4) c_u_link(4)_ 1
     y(0) o -11
     y(0) r_l_cap_ 0.66666666666666663
     y(0) r_u_cap_ 0.66666666666666663
     y(0) c_u_link(0)_ 1
     y(1) o -7
     y(1) r_l_cap_ 0.66666666666666663
     y(1) r_u_cap_ 0.66666666666666663
     y(1) c_u_link(1)_ 1
     y(2) o -9.5
     y(2) r_l_cap_ 0.66666666666666663
     y(2) r_u_cap_ 0.66666666666666663
     y(2) c_u_link(2)_ 1
     y(3) o -4
     y(3) r_l_cap_ 0.30000000000000004
     y(3) r_u_cap_ 0.30000000000000004
     y(3) c_u_link(3)_ 1
     y(4) o -13
     y(4) r_l_cap_ 1.1666666666666667
     y(4) r_u_cap_ 1.1666666666666667
     y(4) c_u_link(4)_ 1
RHS
     RHS c_u_bud_ 6
     RHS r_l_cap_ 0
     RHS r_u_cap_ 2
     RHS c_u_link(0)_ 1
     RHS c_u_link(1)_ 1
     RHS c_u_link(2)_ 1
     RHS c_u_link(3)_ 1
     RHS c_u_link(4)_ 1
BOUNDS
 BV BOUND x(0)
 BV BOUND x(1)
 BV BOUND x(2)
 BV BOUND x(3)
 BV BOUND x(4)
 BV BOUND y(0)
 BV BOUND y(1)
 BV BOUND y(2)
 BV BOUND y(3)
 BV BOUND y(4)
ENDATA
