"""Deciding applications, and committing each decision once."""
