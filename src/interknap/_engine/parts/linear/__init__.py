"""The linear relaxation, and the LP test."""
