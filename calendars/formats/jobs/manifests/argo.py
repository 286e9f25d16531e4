"""The sync windows of Argo CD's AppProjects."""

from fnmatch import fnmatchcase

from calendars.errors import InvalidValueError
from calendars.formats.dialects.robfig import go_duration, parse
from calendars.formats.dialects.schedule import ALL_MONTHS, on_days
from calendars.formats.dialects.surprises import never_runs
from calendars.formats.jobs.job import Job, short_title
from calendars.formats.jobs.manifests.values import is_true, mapping, text_at, texts_at
from calendars.formats.jobs.manifests.windows import windows_on
from calendars.formats.outcomes import Passed, Reason, Unread, outcome_of_each
from calendars.formats.yaml_text import Keys, Node
from calendars.model import Details
from calendars.time import DAY, HOUR, MINUTE, UTC_ZONE, Length, find_zone

_LISTS = ("applications", "namespaces", "clusters")
# So that no window holds two clock changes.
_LONGEST = 28 * DAY
_APPLIES_TO_NOTHING = Reason("sync window", "it names no application, namespace or cluster, so it applies to nothing")
_NO_WINDOWS = Reason("other manifest", "the project has no sync windows")
_OTHER_APPLICATION = Reason("sync window", "it does not apply to the calendar's `application`")


def read_windows(project: str, windows: list[Node], application: str | None) -> list[Job | Passed | Unread]:
    """The outcome of each sync window. With an `application`, only those that apply to it become jobs."""

    def read(node: Node) -> Job | Passed:
        window = mapping(node)
        if not any(texts_at(window, key) for key in _LISTS):
            return Passed(_APPLIES_TO_NOTHING, node.line)
        applies = application is None or _applies(window, application)
        if applies is False:
            return Passed(_OTHER_APPLICATION, node.line)
        job = _job(short_title(project), window)
        if applies is None:
            job.doubt("whether it applies depends on the application's namespace or cluster")
        return job

    return outcome_of_each(windows, read, "sync window") or [
        Passed(_NO_WINDOWS, name=f"AppProject/{short_title(project)}")
    ]


def _applies(window: Keys, application: str) -> bool | None:
    """None if that depends on more than the application's name."""
    answers: list[bool | None] = []
    for key in _LISTS:
        if patterns := texts_at(window, key):
            if key == "applications" and not any("{" in each for each in patterns):
                answers.append(any(fnmatchcase(application, each) for each in patterns))
            else:
                answers.append("*" in patterns or None)
    decisive = not is_true(window, "andOperator")
    return decisive if decisive in answers else None if None in answers else not decisive


def _job(project: str, window: Keys) -> Job:
    kind, text = text_at(window, "kind"), text_at(window, "schedule") or ""
    if kind not in ("allow", "deny"):
        raise InvalidValueError("its kind must be allow or deny")
    if text.lstrip().startswith("@"):
        raise InvalidValueError("Argo CD takes five fields, and no nickname")
    schedule, length = parse(str(text)), go_duration(text_at(window, "duration") or "")
    if not 0 < length <= _LONGEST:
        raise InvalidValueError("its duration must be above 0, and at most 672h")
    zone_name, title = text_at(window, "timeZone"), f"{project} {kind}".strip()
    zone = find_zone(zone_name) if zone_name else UTC_ZONE
    lists = repr([sorted(texts_at(window, key)) for key in _LISTS])
    job = Job(title, title, window.line, [], lists, zone or UTC_ZONE, (str(kind),))
    if zone is None:
        job.doubt("its timeZone is unknown here, so it was read in UTC, as Argo CD would")
    starts = [hour * HOUR + minute * MINUTE for hour in schedule.hours for minute in schedule.minutes]
    if never_runs(schedule.recurrences(UTC_ZONE, Length(), Details())):
        job.warn("no date matches it, and to Argo CD such a window is always active")
        schedule, starts, length = schedule._replace(days=on_days(ALL_MONTHS)), [0], DAY
    job.schedules = windows_on(schedule, [(start, start + length) for start in starts], window.line)
    return job
