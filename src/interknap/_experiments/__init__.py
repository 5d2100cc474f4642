"""Experiments: generate instances, run them in batches, and report on the runs."""
