"""The exchange proper: one book per instrument, and the rules by which its orders trade."""
