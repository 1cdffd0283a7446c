"""Cutpoint search, effect sizes and logistic regression, on arrays."""
