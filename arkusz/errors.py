"""Errors whose text is written for the user."""


class ArkuszError(Exception):
    """Something went wrong, and the message says what in one line."""


class InputError(ArkuszError):
    """What the user typed cannot be used. `field` names the part at fault, where there is one."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


class StoreError(ArkuszError):
    """A data file cannot be read or written."""


class VenueError(ArkuszError):
    """The broker cannot be reached, or refused a request that was not an order."""
