"""Widgets draw what they are given, with the Line API, and post messages."""
