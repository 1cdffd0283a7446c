"""What a server process holds and runs. It knows nothing of routes."""
