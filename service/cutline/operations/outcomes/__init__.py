"""Recording outcomes, and their revisions."""
