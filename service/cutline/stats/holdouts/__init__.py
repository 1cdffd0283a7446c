"""How a cutoff does on loans that it was not chosen on: splits and bootstraps."""
