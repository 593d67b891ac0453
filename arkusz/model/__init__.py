"""Typed values with no I/O: instruments, prices, orders, accounts and events."""
