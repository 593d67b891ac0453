"""FIS (GL Trade): a P3 router, with an SLE behind it for orders and an SLC for quotes."""
