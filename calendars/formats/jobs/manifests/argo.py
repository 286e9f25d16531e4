"""The sync windows of Argo CD's AppProjects."""

from collections.abc import Sequence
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
from calendars.time import DAY, UTC_ZONE, Length, find_zone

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

    if not windows:
        return [Passed(_NO_WINDOWS, name=f"AppProject/{short_title(project)}")]
    return outcome_of_each(windows, read, "sync window")


def _applies(window: Keys, application: str) -> bool | None:
    """Whether a window applies to the application. None if that depends on more than the application's name."""
    answers = []
    for key in _LISTS:
        patterns = texts_at(window, key)
        if patterns:
            answers.append(_list_matches(key, patterns, application))
    if is_true(window, "andOperator"):
        if False in answers:
            return False
        return None if None in answers else True
    if True in answers:
        return True
    return None if None in answers else False


def _list_matches(key: str, patterns: Sequence[str], application: str) -> bool | None:
    """None if it cannot be told: for namespaces and clusters, and for patterns with braces."""
    if key == "applications" and not any("{" in pattern for pattern in patterns):
        return any(fnmatchcase(application, pattern) for pattern in patterns)
    return True if "*" in patterns else None


def _job(project: str, window: Keys) -> Job:
    kind = text_at(window, "kind")
    text = text_at(window, "schedule") or ""
    if kind not in ("allow", "deny"):
        raise InvalidValueError("its kind must be allow or deny")
    if text.lstrip().startswith("@"):
        raise InvalidValueError("Argo CD takes five fields, and no nickname")
    schedule = parse(str(text))
    length = go_duration(text_at(window, "duration") or "")
    if not 0 < length <= _LONGEST:
        raise InvalidValueError("its duration must be above 0, and at most 672h")
    zone_name = text_at(window, "timeZone")
    zone = find_zone(zone_name) if zone_name else UTC_ZONE
    title = f"{project} {kind}".strip()
    fingerprint = repr([sorted(texts_at(window, key)) for key in _LISTS])
    job = Job(title, title, window.line, [], fingerprint, zone=zone or UTC_ZONE, categories=(str(kind),))
    if zone is None:
        job.doubt("its timeZone is unknown here, so it was read in UTC, as Argo CD would")
    spans = [(start, start + length) for start in schedule.times_of_day]
    if never_runs(schedule.recurrences(UTC_ZONE, Length(), Details())):
        job.warn("no date matches it, and to Argo CD such a window is always active")
        schedule = schedule._replace(days=on_days(ALL_MONTHS))
        spans = [(0, DAY)]
    job.schedules = windows_on(schedule, spans, window.line)
    return job
