"""Questions that take several solves, or none: they know the solver, and it does not know them."""
