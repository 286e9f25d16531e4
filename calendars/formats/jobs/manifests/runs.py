"""Kubernetes' Jobs, which tell how long the CronJob that owns them takes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from math import ceil

from calendars.errors import InvalidValueError
from calendars.formats.jobs.job import Job, Owner, short_title
from calendars.formats.jobs.manifests.values import items_at, mapping, text_at
from calendars.formats.outcomes import Passed, Reason
from calendars.formats.yaml_text import Keys

_FINISHED = Reason("finished run", "it has no schedule of its own, and only tells how long its CronJob takes")


@dataclass(frozen=True, slots=True, kw_only=True)
class Run(Passed):
    """A Job that has finished. It is no series, and so is passed over."""

    owner: Owner
    seconds: int


def read_run(keys: Keys) -> Run | None:
    """None for a Job that no CronJob owns, or that has not finished. Raises `InvalidValueError`."""
    owner = _owner(keys)
    start = text_at(keys, "status", "startTime") if owner else None
    end = _end(keys) if start else None
    if not (owner and start and end):
        return None
    seconds = ceil((_moment(end) - _moment(start)).total_seconds())
    if seconds < 0:
        raise InvalidValueError("it ends before it starts")
    name = short_title(text_at(keys, "metadata", "name") or "unnamed")
    # Kubernetes keeps whole seconds, so a quick run seems to take none.
    return Run(_FINISHED, keys.line, f"Job/{name}", owner=owner, seconds=max(seconds, 1))


def note_runs(outcomes: Iterable[object]) -> None:
    """Tells each CronJob among the outcomes of one calendar how long its runs among them took."""
    runs: defaultdict[tuple[str, str], list[Run]] = defaultdict(list)
    jobs = []
    for outcome in outcomes:
        if isinstance(outcome, Run):
            runs[outcome.owner.namespace, outcome.owner.name].append(outcome)
        elif isinstance(outcome, Job) and outcome.as_owner:
            jobs.append((outcome, outcome.as_owner))
    for job, owner in jobs:
        # A UID tells namesakes apart: one in another cluster, or one that was deleted and made again.
        namesakes = runs[owner.namespace, owner.name]
        job.runs = [run.seconds for run in namesakes if not owner.uid or run.owner.uid in ("", owner.uid)]


def _owner(keys: Keys) -> Owner | None:
    references = keys.at("metadata", "ownerReferences")
    for reference in references if isinstance(references, list) else ():
        if isinstance(reference, Keys) and reference.at("kind") == "CronJob":
            namespace = text_at(keys, "metadata", "namespace") or ""
            return Owner(namespace, text_at(reference, "name") or "", text_at(reference, "uid") or "")
    return None


def _end(keys: Keys) -> str | None:
    """Only one that succeeded has a completionTime."""
    if completed := text_at(keys, "status", "completionTime"):
        return completed
    for condition in map(mapping, items_at(keys, "status", "conditions")):
        if condition.at("type") in ("Complete", "Failed") and condition.at("status") == "True":
            return text_at(condition, "lastTransitionTime")
    return None


def _moment(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo is None:
        raise InvalidValueError("a time in its status is not written like 2027-01-01T02:00:00Z")
    return moment
