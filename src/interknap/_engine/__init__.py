"""The algorithms, on whole numbers. The engine knows nothing of files or of user units."""
