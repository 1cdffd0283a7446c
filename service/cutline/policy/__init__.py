"""The lending rules: bands, the log-odds line, costs and strategies. No I/O and no clock."""
