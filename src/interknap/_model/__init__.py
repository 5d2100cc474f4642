"""Instances, results and errors: the values that every other part exchanges."""
