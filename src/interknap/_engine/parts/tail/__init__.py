"""The bound for many items: a linear head, and a table for a tail of little room."""
