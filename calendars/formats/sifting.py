"""Sorts the files of a folder or zip into those that a reader gets, and those that are settled without one."""

from collections.abc import Callable
from pathlib import PurePosixPath
from typing import TypeAlias

from calendars.formats.jobs.systemd.unit_paths import belongs_to_timer
from calendars.formats.kinds import HEAD_BYTES, as_text, has_own_suffix, is_binary, is_named_as_crontab, kind_of
from calendars.formats.other_files import outcome_by_content, outcome_by_name, unread_file
from calendars.formats.outcomes import Passed, Reason, Unread
from calendars.limits import MAX_FILE_BYTES, MAX_JOB_FILE_BYTES, MEGABYTE

_BROKEN_LINK = Reason("broken link", "it leads to nothing, and its name is not that of a schedule")

# The bytes of a file that a reader knows. Any other file is only its outcome, so its secrets are never kept.
Content: TypeAlias = bytes | Passed | Unread
# With its name in its folder or zip. A file that is given by itself has none.
File: TypeAlias = tuple[str, Content]


def is_read_whole(path: str) -> bool:
    """Whether its name alone says that a file will be opened and kept, and so counts towards the limits."""
    return has_own_suffix(path) and outcome_by_name(path) is None


def sifted(path: str, size: int, read: Callable[[int], bytes]) -> Content:
    """`read` gives at most that many bytes from the start of the file. It is called only if the name leaves a doubt."""
    if outcome := outcome_by_name(path):
        return outcome
    data = read(HEAD_BYTES)
    if size > HEAD_BYTES:
        is_known = has_own_suffix(path) or kind_of(path, data) is not None
        if not is_known and is_binary(as_text(data)):
            return outcome_by_content(path, data)
        if not is_known and size > MAX_JOB_FILE_BYTES:
            return unread_file(path, f"it is larger than {MAX_JOB_FILE_BYTES // MEGABYTE} MB, and was not searched")
        data = read(MAX_FILE_BYTES + 1)
    kind = kind_of(path, data)
    if kind is None:
        return outcome_by_content(path, data)
    if kind != "manifests" and PurePosixPath(path).name.startswith("."):
        return unread_file(path, "it is hidden, so it may be an editor's copy; to check it, give it by its own name")
    return data


def sifted_broken_link(path: str) -> Content:
    """For a symbolic link that leads to nothing. One that enables a timer says all that it has to by its name."""
    if belongs_to_timer(path) and PurePosixPath(path).parent.suffix in (".wants", ".requires"):
        return b""
    if not (has_own_suffix(path) or is_named_as_crontab(path) or belongs_to_timer(path)):
        return outcome_by_name(path) or Passed(_BROKEN_LINK)
    return outcome_by_name(path) or unread_file(path, "it is a link to a file that is not there")
