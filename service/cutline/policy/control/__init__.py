"""The state machine that decides every change of the live cutoff."""
