"""Kubernetes' CronJobs."""

import re

from calendars.errors import InvalidValueError
from calendars.formats.dialects.robfig import parse
from calendars.formats.jobs.job import Job, Owner, Written, short_title
from calendars.formats.jobs.values import is_true, text_at
from calendars.formats.outcomes import Passed, Reason, Unread, skipped
from calendars.model import UNSCHEDULED_JOB
from calendars.time import zone_named
from calendars.yaml_text import Keys, Text

_ANNOTATION = "coincide/duration"
_SUSPENDED = Reason(UNSCHEDULED_JOB, "the CronJob is suspended")


def read_cron_job(keys: Keys) -> Job | Passed | Unread:
    """Raises `InvalidValueError` for one that has no schedule."""
    name = text_at(keys, "metadata", "name") or text_at(keys, "metadata", "generateName") or "unnamed"
    if is_true(keys, "spec", "suspend"):
        return Passed(_SUSPENDED, keys.line, f"CronJob/{short_title(name)}")
    if (text := text_at(keys, "spec", "schedule")) is None:
        raise InvalidValueError("it has no spec.schedule; if it is a patch, check the output of `kustomize build`")
    try:
        return _job(keys, str(name), text)
    except InvalidValueError as error:
        return skipped(f"the CronJob {short_title(name)}", error, text.line, f"CronJob/{short_title(name)}")


def _job(keys: Keys, name: str, text: Text) -> Job:
    schedule = parse(str(text))
    if schedule.every:
        raise InvalidValueError("@every counts from whenever it was created, which the manifest does not say")
    namespace, zone = text_at(keys, "metadata", "namespace"), text_at(keys, "spec", "timeZone")
    limit = text_at(keys, "spec", "jobTemplate", "spec", "activeDeadlineSeconds")
    if limit and not re.fullmatch("[0-9]{1,10}", limit):
        raise InvalidValueError("its activeDeadlineSeconds must be a whole number")
    noted = text_at(keys, "metadata", "annotations", _ANNOTATION)
    return Job(
        name,
        f"{short_title(namespace)}/{short_title(name)}" if namespace else short_title(name),
        text.line,
        [Written(schedule, text.line, text.column)],
        zone=zone_named(zone) if zone else None,
        categories=(short_title(namespace),) if namespace else (),
        noted=noted and str(noted),
        limit=int(limit) if limit else None,
        as_owner=Owner(namespace or "", name, text_at(keys, "metadata", "uid") or ""),
    )
