"""Hands trades to Omgeo as files in the CMI envelope, and reads its replies."""
