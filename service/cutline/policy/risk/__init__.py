"""The one risk model: hazards of default and prepayment, fitted to counts of loans at risk."""
