"""Control of the live cutoff: advice, overrides, approvals and settings."""
