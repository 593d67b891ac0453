"""The firm's details for Omgeo."""

from msgspec import Struct


class OmgeoSettings(Struct, frozen=True, forbid_unknown_fields=True):
    """The `[omgeo]` table."""
