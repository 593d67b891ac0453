"""What a check of the link to a venue finds."""

from enum import Enum

from msgspec import Struct

from arkusz.language import N_, _


class Verdict(Enum):
    OK = N_("ok")
    WARNING = N_("warning")
    FAILED = N_("FAILED")
    SKIPPED = N_("skipped")

    @property
    def label(self) -> str:
        return _(self.value)


class Finding(Struct, frozen=True):
    """`mend` says what the user can do about it."""

    check: str
    verdict: Verdict
    text: str
    mend: str = ""
