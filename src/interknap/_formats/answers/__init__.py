"""Writing what a question answered, and reading back a plan."""
