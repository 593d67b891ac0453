"""Wiring, the trading day, the risk checks, and the one gateway by which a request leaves."""
