NAME whole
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
 x0 budget 4 link0 1
 x1 budget 3 link1 1
 x2 budget 2 link2 1
 x3 budget 1 link3 1
 y0 profit 7 capacity 6
 y0 link0 1
 y1 profit 5 capacity 5
 y1 link1 1
 y2 profit 9 capacity 7
 y2 link2 1
 y3 profit 4 capacity 2
 y3 link3 1
 MARKER 'MARKER' 'INTEND'
RHS
 RHS budget 4 capacity 12
 RHS link0 1
 RHS link1 1
 RHS link2 1
 RHS link3 1
BOUNDS
 UP BOUNDS x0 1
 UP BOUNDS x1 1
 UP BOUNDS x2 1
 UP BOUNDS x3 1
 UP BOUNDS y0 1
 UP BOUNDS y1 1
 UP BOUNDS y2 1
 UP BOUNDS y3 1
ENDATA
