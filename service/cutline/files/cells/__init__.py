"""Dates, numbers, flags and band labels as people write them."""
