"""Cutline sets and serves a lender's credit-score cutoff."""
