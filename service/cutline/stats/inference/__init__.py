"""Effect sizes, significance tests and regression tables."""
