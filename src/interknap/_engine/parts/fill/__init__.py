"""Instances whose profits equal their weights. ``docs/exact-fill.md`` proves each rule."""
