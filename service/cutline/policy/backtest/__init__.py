"""What each strategy would have cost on the lender's own book."""
