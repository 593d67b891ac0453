"""What an import left out, counted by kind, so that nothing goes missing unsaid."""

from collections import Counter

from arkusz.errors import InputError
from arkusz.language import N_, _

_NO_PRICES = N_("Rows without prices, left out: {count}. The first: {first}")
_BAD_ROWS = N_("Bad rows, left out: {count}. The first: {first}")
_OTHER_FILES = N_("Files without prices, left out: {count}. The first: {first}")


class Omissions:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._firsts: dict[str, str] = {}

    def note_no_prices(self, place: str) -> None:
        self._note(_NO_PRICES, place)

    def note_other_file(self, name: str) -> None:
        self._note(_OTHER_FILES, name)

    def note_bad_row(self, mistake: InputError, *, skip: bool) -> None:
        """Ends the import unless `skip`."""
        if not skip:
            message = _("{mistake}. Nothing was imported; --skip-bad leaves such rows out")
            raise InputError(message.format(mistake=mistake)) from mistake
        self._note(_BAD_ROWS, str(mistake))

    def messages(self) -> list[str]:
        return [_(kind).format(count=self._counts[kind], first=first) for kind, first in self._firsts.items()]

    def _note(self, kind: str, example: str) -> None:
        self._counts[kind] += 1
        self._firsts.setdefault(kind, example)
