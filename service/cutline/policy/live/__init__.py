"""The rules of the live cutoff: how it decides, and when a move must wait."""
