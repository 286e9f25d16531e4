"""What becomes of a file that no reader knows: it is passed over, unless it may hold a schedule."""

import re
from pathlib import PurePosixPath

from calendars.formats.cron_search import advice_for, find_expression, setting_aside
from calendars.formats.kinds import as_text, has_own_suffix, is_binary, is_zip
from calendars.formats.outcomes import Passed, Reason, Unread, skipped

TOOL_FOLDER = Reason("tool folder", "a program keeps its own files there")
EMPTY_FILE = Reason("empty file", "there is nothing in it")
OTHER_MANIFEST = Reason("other manifest", "no schedule and no cron expression was found in it")
_TOOL_FILE = Reason("tool file", "a program keeps it for itself")
_BINARY_FILE = Reason("binary file", "it is not text, nor of any format that is known to hold schedules")
_OTHER_TEXT = Reason("other text file", "no schedule and no cron expression was found in it")

# `..data` and its like are how Kubernetes mounts files, each of which also has a plain name.
_TOOL_FOLDER_NAME = re.compile(
    r"\.(?:git|hg|svn|bzr|venv|tox|cache|terraform|idea|stversions|snapshots?|trash.*|radicale\.cache|\w+_cache|\.\w.*)"
    r"|__macosx|__pycache__|node_modules"
)
_BY_NAME = {
    r"(?:^|/)(?:\.(?:[_#]|coincide-)[^/]*|\.ds_store|thumbs\.db|~\$[^/]*|\.~lock[^/]*)": _TOOL_FILE,
    r"~|\.(?:bak|old|orig|sw[op]|disabled|dpkg-\w+|rpm\w+|ucf-\w+)": Reason(
        "old copy or disabled file", "its name marks it as a backup, or as switched off"
    ),
    r"\.(?:png|jpe?g|gif|svg|webp|ico|bmp|tiff?|heic)": Reason("picture", "pictures are not read"),
    r"\.(?:md|rst|adoc|html?|pdf|docx?|odt|rtf|pptx?|odp)": Reason(
        "document", "it is written for people, and no program runs by it"
    ),
    r"\.log": Reason("log", "it tells what has happened, and schedules nothing"),
    r"\.(?:service|socket|target|mount|path|slice)": Reason("other systemd unit", "only a timer has a schedule"),
}
_NAME_PATTERNS = {re.compile(f"(?:{pattern})$"): reason for pattern, reason in _BY_NAME.items()}

SPREADSHEET = "it is a spreadsheet, and those are not read; export its events as .ics"
_ARCHIVE = "it is an archive; unpack it first"
_UNREAD_BY_SUFFIX = {
    **dict.fromkeys((".csv", ".tsv", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", ".fods", ".numbers"), SPREADSHEET),
    **dict.fromkeys((".tar", ".gz", ".tgz", ".bz2", ".xz", ".zst", ".7z", ".rar"), _ARCHIVE),
    **dict.fromkeys((".pst", ".ost", ".olm", ".msg"), "it is a file of Outlook's own; export the calendar as .ics"),
}
_ARCHIVE_STARTS = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd")
_OTHER_SCHEDULES = {
    "calendar events": ("BEGIN:VEVENT", "BEGIN:VCALENDAR", "RRULE:FREQ=", "icalendar-2.0", '"vcalendar"', '"dateTime"'),
    "a systemd timer": ("OnCalendar=",),
    "Alertmanager's time intervals": ("time_intervals:",),
    "a launchd job": ("<key>StartCalendarInterval<", "<key>StartInterval<"),
    "a task of Windows' Task Scheduler": ("<CalendarTrigger", "<TimeTrigger"),
}
_ROW_WITH_TIME = re.compile(r"(?=(?:[^,;\t]*+[,;\t]){2}).*?\b[0-9]{1,2}(?::[0-5][0-9]|\s?[AaPp][Mm]\b)")


def is_tool_folder(name: str) -> bool:
    """Whether a folder of that name is one that git or another program keeps for itself."""
    return bool(_TOOL_FOLDER_NAME.fullmatch(name.lower()))


def outcome_by_name(path: str) -> Passed | Unread | None:
    """None if the file has to be opened."""
    name = path.lower()
    if any(map(is_tool_folder, name.split("/")[:-1])):
        return Passed(_TOOL_FILE)
    for pattern, reason in _NAME_PATTERNS.items():
        if pattern.search(name):
            return Passed(reason)
    cause = _UNREAD_BY_SUFFIX.get(PurePosixPath(name).suffix)
    return unread_file(path, cause) if cause else None


def outcome_by_content(path: str, data: bytes) -> Passed | Unread:
    """For a file whose kind is not known."""
    if is_workbook(data):
        return unread_file(path, SPREADSHEET)
    if data.startswith(_ARCHIVE_STARTS) or (is_zip(data) and not PurePosixPath(path).suffix):
        return unread_file(path, _ARCHIVE)
    text = as_text(data)
    if is_binary(text):
        return unread_file(path, "it is not text, and may be damaged") if has_own_suffix(path) else Passed(_BINARY_FILE)
    if not text.strip():
        return Passed(EMPTY_FILE)
    return _outcome_of_text(path, text.decode(errors="replace"))


def is_workbook(data: bytes) -> bool:
    """Whether it is a spreadsheet of Excel's or LibreOffice's, which are zips."""
    names_sheets = b"xl/workbook." in data and b"[Content_Types].xml" in data
    return is_zip(data) and (names_sheets or b"opendocument.spreadsheet" in data[:100])


def unread_file(path: str, cause: str) -> Unread:
    """The warning for a file. For one in a folder or zip, it tells how to set it aside."""
    return skipped("the file", f"{cause}. {setting_aside(path)}" if path else cause, name=path)


def other_schedule_in(text: str) -> str | None:
    """What kind of schedule a text seems to hold, if it has a mark of one that is no cron expression."""
    for what, marks in _OTHER_SCHEDULES.items():
        if any(mark in text for mark in marks):
            return what
    return None


def _outcome_of_text(path: str, text: str) -> Passed | Unread:
    if expression := find_expression(text):
        advice = advice_for(expression.text, PurePosixPath(path).stem, path)
        message = f"the file holds a cron expression, but is of no format that is read. {advice}"
        return Unread(message, expression.line, path)
    if what := other_schedule_in(text):
        return unread_file(path, f"it seems to hold {what}, in a form that is not read")
    rows = [row[:1000] for row in text.split("\n", 20)[:20] if row.strip()]
    if 2 * sum(bool(_ROW_WITH_TIME.match(row)) for row in rows) >= len(rows) > 1:
        return unread_file(path, SPREADSHEET)
    return Passed(OTHER_MANIFEST if has_own_suffix(path) else _OTHER_TEXT)
