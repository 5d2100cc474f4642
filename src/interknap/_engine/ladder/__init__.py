"""The bounds that `auto` has built so far, and what each stronger one would cost."""
