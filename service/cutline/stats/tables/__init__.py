"""The score table: the goods and bads at each distinct score, and how it is built."""
