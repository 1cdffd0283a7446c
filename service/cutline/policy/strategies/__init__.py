"""The update strategies: when each reviews the cutoff, and what it advises."""
