"""A scorecard's settings, bands and score model."""
