"""Orders and their states. Only `machine.py` changes an order."""
