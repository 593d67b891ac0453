"""Dialogs: each takes the keys while it is open, and says what to show as lines."""
