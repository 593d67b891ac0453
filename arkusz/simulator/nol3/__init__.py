"""NOL3 in front of the paper exchange."""
