"""The broker: the user's accounts and orders, and the file that keeps them."""
