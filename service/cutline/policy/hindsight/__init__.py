"""What was forecast at a past date, against what the loans that followed have done."""
