"""The HTTP that the API and the dashboard share: request bodies, and logging failures."""
