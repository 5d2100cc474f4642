"""Sharp planes, and the search on them."""
