"""Takes each file of a folder or zip as a calendar by itself, to compare them with each other."""

from collections.abc import Iterable

from calendars.errors import UnreadableCalendarError
from calendars.formats.encoding import decoded
from calendars.formats.jobs.unit_paths import belongs_to_timer
from calendars.formats.kinds import as_text, kind_of
from calendars.formats.options import ReadOptions
from calendars.formats.other_files import unread_file
from calendars.formats.reader import members_of
from calendars.formats.sifting import File

_DROP_IN = "it is a drop-in, which cannot reach its timer while each file is a calendar; give folders to --between"


def calendars_apart(files: Iterable[File], options: ReadOptions) -> list[tuple[str, list[File]]]:
    """The name and the files of each. What is no calendar is accounted for with the first."""
    calendars: list[tuple[str, list[File]]] = []
    others: list[File] = []
    for name, content in members_of(files):
        if not isinstance(content, bytes) or options.ignores(name):
            others.append((name, content))
        elif belongs_to_timer(name) and not name.endswith(".timer"):
            others.append((name, unread_file(name, _DROP_IN)))
        elif kind_of(name, content) == "manifests" and not _has_schedules(name, content):
            others.append((name, content))
        else:
            calendars.append((name, [("", content)]))
    for _, own_files in calendars[:1]:
        own_files.extend(others)
    return calendars


def _has_schedules(name: str, manifests: bytes) -> bool:
    from calendars.formats.jobs.manifests import documents_in, read_documents, shows_schedules

    try:
        documents = documents_in(decoded(as_text(manifests))[0])
    except UnreadableCalendarError:
        return False
    return shows_schedules(read_documents(documents, name, None))
