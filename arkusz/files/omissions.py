"""What an import leaves out or takes on trust, so that nothing goes unsaid."""

from collections import Counter

from arkusz.errors import InputError
from arkusz.files.sources import Source
from arkusz.language import N_, _

NO_PRICES = N_("Rows without prices, left out: {count}. The first: {first}")
NO_TRADES = N_("Rows with a close but no trades, left out: {count}. The first: {first}")
OTHER_FILES = N_("Files without prices, left out: {count}. The first: {first}")
OTHER_SHEETS = N_("Sheets left out: {count}. The first: {first}")
UNKNOWN_NAMES = N_("Files kept under their own name, which is not a well-known symbol: {count}. The first: {first}")
END_STAMPS = N_("Files whose times were taken as the ends of bars, as Stooq writes them: {count}. The first: {first}")
_BAD_ROWS = N_("Bad rows, left out: {count}. The first: {first}")

_MOST_NAMED = 20
_BAD_SHARE = 0.1
_BAD_IN_ANY_ZIPPED_FILE = 5  # a contract with three rows must not stop a whole archive
_HOPELESS = 1000


class Omissions:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._firsts: dict[str, str] = {}
        self._bad_rows: list[str] = []

    def note(self, kind: str, example: str) -> None:
        self._counts[kind] += 1
        self._firsts.setdefault(kind, example)

    def note_bad_row(self, mistake: InputError) -> None:
        self.note(_BAD_ROWS, str(mistake))
        if len(self._bad_rows) < _MOST_NAMED:
            self._bad_rows.append(str(mistake))

    def messages(self) -> list[str]:
        messages = []
        for kind, first in self._firsts.items():
            messages.append(_(kind).format(count=self._counts[kind], first=first))
            if kind == _BAD_ROWS:
                messages += (_("Also left out: {row}").format(row=row) for row in self._bad_rows[1:])
        return messages


class BadRows:
    """Those of one file. A few are left out, but many mean that it was misread, which only `skip` lets pass."""

    def __init__(self, source: Source, omissions: Omissions, *, skip: bool) -> None:
        self._source, self._omissions, self._skip = source, omissions, skip
        self._count, self._first = 0, ""
        self.rows = 0
        """How many have been read, good or bad."""

    def note(self, line: int, cause: object) -> None:
        mistake = self._source.mistake(line, cause)
        self._omissions.note_bad_row(mistake)
        self._count += 1
        self._first = self._first or str(mistake)
        if self._count >= max(_HOPELESS, self.rows / 2):
            self.check()

    def check(self) -> None:
        if not self._skip and self._count > max(self.rows * _BAD_SHARE, self._source.zipped * _BAD_IN_ANY_ZIPPED_FILE):
            message = _(
                "{mistake}. Bad rows: {count} of {rows}, so the file may have been misread. "
                "Nothing was imported; --skip-bad leaves such rows out"
            )
            raise InputError(message.format(mistake=self._first, count=self._count, rows=self.rows))
