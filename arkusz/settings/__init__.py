"""The settings file and its profiles."""
