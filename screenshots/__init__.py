"""Pictures of the real program. `python -m screenshots` remakes them."""
