"""Input that is cut into several calendars: the files of one folder, or the folders of one machine."""

from collections import Counter
from collections.abc import Iterable

from calendars.errors import UnreadableCalendarError
from calendars.formats.encoding import decoded
from calendars.formats.jobs.systemd.unit_paths import standings, unit_path
from calendars.formats.kinds import as_text, kind_of
from calendars.formats.options import ReadOptions
from calendars.formats.other_files import unread_file
from calendars.formats.reader import members_of
from calendars.formats.sifting import File

_DROP_IN = (
    "it is a drop-in, and may change a timer that was given as another calendar; "
    "give one folder that holds both, or the output of `systemctl cat '*.timer'`"
)


def calendars_apart(files: Iterable[File], options: ReadOptions) -> list[tuple[str, list[File]]]:
    """The name and the files of each. What is no calendar is accounted for with the first."""
    calendars: list[tuple[str, list[File]]] = []
    others: list[File] = []
    for name, content in with_drop_ins_unread(members_of(files)):
        if isinstance(content, bytes) and not options.ignores(name) and _is_calendar(name, content):
            calendars.append((name, [("", content)]))
        else:
            others.append((name, content))
    for _, own_files in calendars[:1]:
        own_files.extend(others)
    return calendars


def read_by_one_systemd(folders: set[str]) -> set[str]:
    """Those of the folders that systemd reads together with another of them."""
    managers = {folder: standing.manager for folder, standing in standings(folders).items()}
    counts = Counter(managers.values())
    return {folder for folder, manager in managers.items() if counts[manager] > 1}


def with_drop_ins_unread(files: Iterable[File]) -> list[File]:
    """The same files, for a calendar whose drop-ins could not reach all the timers that they change."""
    return [
        (name, unread_file(name, _DROP_IN) if isinstance(content, bytes) and unit_path(name).is_drop_in else content)
        for name, content in files
    ]


def _is_calendar(name: str, data: bytes) -> bool:
    """Manifests with no schedule are none."""
    if kind_of(name, data) != "manifests":
        return True
    from calendars.formats.jobs.manifests.reader import documents_in, read_documents, shows_schedules

    try:
        documents = documents_in(decoded(as_text(data))[0])
    except UnreadableCalendarError:
        return False
    return shows_schedules(read_documents(documents, name, None))
