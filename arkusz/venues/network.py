"""A socket's failure in words."""

import os

_FIRST_WINDOWS_CODE = 200


def cause_of(error: Exception) -> str:
    """Python adds the address to the system's words, and `strerror` does not know Windows's codes."""
    number = getattr(error, "errno", None) or 0
    return os.strerror(number) if 0 < number < _FIRST_WINDOWS_CODE else str(error)
