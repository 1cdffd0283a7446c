"""Whether posted outcomes can be believed: against the book, and against what they replace."""
