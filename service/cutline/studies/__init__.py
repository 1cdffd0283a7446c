"""Cutpoint searches and model fits, as the API, the command line and the dashboard share them."""
