"""The committee report from a file or a scorecard, and a scorecard from a file."""
