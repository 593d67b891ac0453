"""Reads the broker's history files into the ledger, and takes what the user adds to it."""
