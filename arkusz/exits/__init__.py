"""Stops, targets and trails. This decides what to send next, and sends nothing itself."""
