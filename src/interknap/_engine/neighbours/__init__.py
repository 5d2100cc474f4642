"""Problems next to the plain one, which use it as a part. See docs/neighbours.md."""
