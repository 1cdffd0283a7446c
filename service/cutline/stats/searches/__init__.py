"""Exact searches of a score table for the best cutoffs."""
