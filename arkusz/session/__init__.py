"""Putting a venue, its files and a desk together."""
