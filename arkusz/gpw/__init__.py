"""The rules of the Warsaw Stock Exchange and the broker, as tables."""
