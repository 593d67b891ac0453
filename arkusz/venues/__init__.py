"""Where orders go and quotes come from. Wire codes stay inside each venue."""
