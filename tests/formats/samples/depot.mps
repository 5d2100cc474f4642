NAME depot
ROWS
 N profit
 L budget
 L capacity
 L link0
 L link1
 L link2
 L link3
COLUMNS
 MARKER 'MARKER' 'INTORG'
 x0 budget 2 link0 1
 x1_1 budget 1 link1 1
 x1_2 budget 1 link2 1
 x2 budget 1 link3 1
 y0 profit 6 capacity 3
 y0 link0 1
 y1_1 profit 2.5 capacity 1
 y1_1 link1 1
 y1_2 profit 2.5 capacity 1
 y1_2 link2 1
 y2 profit 4 capacity 2
 y2 link3 1
 MARKER 'MARKER' 'INTEND'
RHS
 RHS budget 3 capacity 4
 RHS link0 1
 RHS link1 1
 RHS link2 1
 RHS link3 1
BOUNDS
 UP BOUNDS x0 1
 UP BOUNDS x1_1 1
 UP BOUNDS x1_2 1
 UP BOUNDS x2 1
 UP BOUNDS y0 1
 UP BOUNDS y1_1 1
 UP BOUNDS y1_2 1
 UP BOUNDS y2 1
ENDATA
