"""L and D measured on the lender's own loans."""
