"""The default method: a module for each family of bounds, and the schedule that chooses."""
