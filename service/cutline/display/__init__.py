"""Figures, charts and HTML, for the dashboard and the report alike."""
