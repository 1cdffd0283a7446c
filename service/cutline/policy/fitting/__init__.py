"""The line from score to risk, and what each cutoff costs under it."""
