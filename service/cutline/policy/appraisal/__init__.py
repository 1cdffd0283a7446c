"""The one answer to "which cutoff, and what is it worth?". Start at `appraisal.appraise`."""
