"""Kubernetes' CronJobs."""

import re
from collections.abc import Iterator

from calendars.errors import InvalidValueError
from calendars.formats.dialects.robfig import parse
from calendars.formats.dialects.schedule import DateTest
from calendars.formats.jobs.date_search import compares_time_of_day, date_tests_in
from calendars.formats.jobs.job import Job, Owner, Written, short_title
from calendars.formats.jobs.manifests.values import is_true, mapping, text_at
from calendars.formats.outcomes import Passed, Reason, Unread, skipped
from calendars.formats.yaml_edits import slot_of
from calendars.formats.yaml_text import Items, Keys, Node, Text
from calendars.model import UNSCHEDULED_JOB
from calendars.time import DAY, Zone, first_day_of, zone_named

_ANNOTATION = "coincide/duration"
_RECENT = first_day_of(2026) * DAY
_SUSPENDED = Reason(UNSCHEDULED_JOB, "the CronJob is suspended")


def read_cron_job(keys: Keys) -> Job | Passed | Unread:
    """Raises `InvalidValueError` for one that has no schedule."""
    name = text_at(keys, "metadata", "name") or text_at(keys, "metadata", "generateName") or "unnamed"
    if is_true(keys, "spec", "suspend"):
        return Passed(_SUSPENDED, keys.line, f"CronJob/{short_title(name)}")
    text = text_at(keys, "spec", "schedule")
    if text is None:
        raise InvalidValueError("it has no spec.schedule; if it is a patch, check the output of `kustomize build`")
    try:
        return _job(keys, str(name), text)
    except InvalidValueError as error:
        return skipped(f"the CronJob {short_title(name)}", error, text.line, f"CronJob/{short_title(name)}")


def _job(keys: Keys, name: str, text: Text) -> Job:
    schedule = parse(str(text))
    if schedule.every:
        raise InvalidValueError("@every counts from whenever it was created, which the manifest does not say")
    namespace, zone_name = text_at(keys, "metadata", "namespace"), text_at(keys, "spec", "timeZone")
    zone = zone_named(zone_name) if zone_name else None
    spec = mapping(keys["spec"])
    schedule = schedule._replace(date_test=_date_test(spec, schedule.zone or zone))
    slot = slot_of(spec, "schedule")
    limit = text_at(keys, "spec", "jobTemplate", "spec", "activeDeadlineSeconds")
    if limit and not re.fullmatch("[0-9]{1,10}", limit):
        raise InvalidValueError("its activeDeadlineSeconds must be a whole number")
    noted = text_at(keys, "metadata", "annotations", _ANNOTATION)
    return Job(
        name,
        f"{short_title(namespace)}/{short_title(name)}" if namespace else short_title(name),
        text.line,
        [Written(schedule, text.line if slot else 0, slot=slot)],
        zone=zone,
        categories=(short_title(namespace),) if namespace else (),
        noted=noted and str(noted),
        limit=int(limit) if limit else None,
        as_owner=Owner(namespace or "", name, text_at(keys, "metadata", "uid") or ""),
    )


def _date_test(spec: Keys, zone: Zone | None) -> DateTest | None:
    """If the command of one of its containers tests the date. A container's clock is mostly in UTC."""
    tests = date_tests_in("\n".join(_commands(spec)))
    if not tests:
        return None
    to_utc = [-offset for offset in zone.offsets_from(_RECENT)] if zone else []
    return DateTest(frozenset([0, *to_utc]), any(map(compares_time_of_day, tests)), may_follow_work=True)


def _commands(node: Node) -> Iterator[str]:
    """Every `command` and `args` below the node."""
    if isinstance(node, Items):
        for item in node:
            yield from _commands(item)
    elif isinstance(node, Keys):
        for key, value in node.items():
            if key in ("command", "args") and isinstance(value, Items):
                yield " ".join(word for word in value if isinstance(word, Text))
            else:
                yield from _commands(value)
