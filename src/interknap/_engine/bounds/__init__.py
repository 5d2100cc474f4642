"""Lower bounds on the optimum: linear relaxations, planes and tables."""
