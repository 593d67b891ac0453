"""The state of one trading day, and the only path by which an order leaves."""
