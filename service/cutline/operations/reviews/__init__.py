"""Making each strategy's reviews, and publishing its advice."""
