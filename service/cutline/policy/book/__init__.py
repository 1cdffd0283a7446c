"""The lender's book: from posted rows to cohorts of counts by band."""
