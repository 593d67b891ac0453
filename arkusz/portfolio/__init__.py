"""Accounts, positions and what they cost."""
