"""From typed columns to loans or counts: tapes, account tables and summaries."""
