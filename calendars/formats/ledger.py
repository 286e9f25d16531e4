"""The account of one calendar's input: every file that was handed in must come back with an outcome."""

from collections.abc import Iterable
from dataclasses import replace

from calendars.formats.options import ReadOptions
from calendars.formats.outcomes import FileOutcome, Joined, Passed, Reason, Remark, Unread
from calendars.model import Calendar, Notice, PassedOver, Series
from calendars.time import Zone

IGNORED = Reason("ignored item", "it matches a pattern under `ignore`")
_FORGOTTEN = Unread("nothing in the file was read, and no reason is known; please report this as a fault of Coincide")


class Ledger:
    """Collects outcomes, and makes the calendar of them."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self.files = 0
        # The files that have no outcome yet, in the order in which they came.
        self._awaited: dict[str, None] = {}
        # Why the first item that was not read was not, with its place.
        self.first_cause: str | None = None
        self._series: list[Series] = []
        self._warnings: list[Notice] = []
        self._passed_over: list[PassedOver] = []

    def expect(self, file: str) -> None:
        """Notes a file that was handed in."""
        self.files += 1
        self._awaited[file] = None

    def enter(self, found: Iterable[FileOutcome]) -> None:
        """Takes outcomes, and the warnings beside them."""
        for file, outcome in found:
            if not isinstance(outcome, Remark | Notice):
                self._awaited.pop(file, None)
            match outcome:
                case Series():
                    self._series.append(outcome)
                case Joined():
                    pass
                case Passed():
                    self._pass_over(file, outcome)
                case Unread() if self._options.ignores(outcome.name):
                    self._pass_over(file, Passed(IGNORED, outcome.line, outcome.name))
                case Unread():
                    self.first_cause = self.first_cause or _cause_with_place(file, outcome)
                    notice = Notice(
                        self._options.name, outcome.uid, outcome.line, outcome.message, True, outcome.extent
                    )
                    self._warn(notice, file)
                case Remark():
                    notice = Notice(self._options.name, None, outcome.line, outcome.message, outcome.blocks_all_clear)
                    self._warn(notice, file)
                case Notice():
                    self._warn(outcome, file)

    def calendar(self, zone: Zone, *, used_default_zone: bool) -> Calendar:
        """A file that no reader accounted for blocks the all-clear."""
        self.enter([FileOutcome(file, _FORGOTTEN) for file in self._awaited])
        return Calendar(
            self._options.name,
            tuple(self._series),
            zone,
            tuple(sorted(self._warnings, key=lambda warning: (warning.file, warning.line or 0))),
            used_default_zone=used_default_zone,
            passed_over=tuple(self._passed_over),
            files=self.files,
        )

    def _pass_over(self, file: str, passed: Passed) -> None:
        kind, why = passed.reason
        self._passed_over.append(PassedOver(self._options.name, file, passed.line, passed.name, kind, why))

    def _warn(self, notice: Notice, file: str) -> None:
        message = f"{file}: {notice.message}" if file else notice.message
        self._warnings.append(replace(notice, message=message, file=file))


def _cause_with_place(file: str, unread: Unread) -> str:
    place = ", ".join(filter(None, (file, f"line {unread.line}" if unread.line else "")))
    return f"{place}: {unread.cause}" if place else unread.cause
