"""The last guard, for every format: what was written is read back, and every series is compared with the plan."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

from calendars.errors import InvalidValueError
from calendars.limits import WorkLimitError
from calendars.model import Calendar, Details, Part, Recurrence, Series, Single, quoted
from calendars.repair.changes import Change, keeps_past
from calendars.repair.moves import shifted
from calendars.sequences import first_difference
from calendars.time import DAY, Instant
from calendars.words import moment_words


class NotAsPlannedError(InvalidValueError):
    """The files, as they would be written, do not say what the plan says."""

    def __init__(self, calendar: Calendar, difference: str) -> None:
        super().__init__(
            f"nothing was written, because {calendar.name} would not read as planned: {difference}. "
            "Make that move by hand, or keep the series where it is with --keep and plan again"
        )


def require_as_planned(before: Calendar, changes: Sequence[Change], read_back: Calendar, since: Instant) -> None:
    """Raises `NotAsPlannedError` unless the moved series run as the changes say, and all others as before."""
    _require_no_new_doubt(before, read_back)
    moved = {change.before: change.after for change in changes}
    planned = [moved.get(series, series) for series in before.series]
    for change in changes:
        if not keeps_past(change.before):
            _require_shifted(before, change, since)
    expected, found = _unmatched(planned, read_back.series)
    expected_by_description, found_by_description = _by_description(expected), _by_description(found)
    for description in {**expected_by_description, **found_by_description}:
        _require_same(before, expected_by_description[description], found_by_description[description], since)


def _require_no_new_doubt(before: Calendar, read_back: Calendar) -> None:
    old = [warning.message for warning in before.warnings if warning.blocks_all_clear]
    new = [warning.message for warning in read_back.warnings if warning.blocks_all_clear]
    if len(new) > len(old):
        message = next((message for message in new if message not in old), new[-1])
        raise NotAsPlannedError(before, f"it would get a warning ({message})")


def _require_shifted(calendar: Calendar, change: Change, since: Instant) -> None:
    """A job's new expression must mean its old times, shifted, and nothing else."""
    # A schedule keeps no past, so all its times are shifted, from the beginning of time.
    _require_same(calendar, [shifted(change.before, change.shift, since=0)], [change.after], since)


def _unmatched(planned: Iterable[Series], read_back: Iterable[Series]) -> tuple[list[Series], list[Series]]:
    """Both lists, less the series that are the same in both down to their rules. That is nearly all."""
    waiting: defaultdict[Hashable, list[Series]] = defaultdict(list)
    for series in planned:
        waiting[_as_written(series)].append(series)
    found = []
    for series in read_back:
        twins = waiting.get(_as_written(series))
        if twins:
            twins.pop()
        else:
            found.append(series)
    return [series for twins in waiting.values() for series in twins], found


def _as_written(series: Series) -> Hashable:
    """A zone that a file defines is a new object at each reading, so its name stands for it."""
    parts = [tuple(part.zone.name if value is part.zone else value for value in part) for part in series.parts]
    return series.uid, *parts


def _by_description(all_series: Iterable[Series]) -> defaultdict[Hashable, list[Series]]:
    """Each series, cut into those of its parts that have the same title, place, people and so on."""
    groups: defaultdict[Hashable, list[Series]] = defaultdict(list)
    for series in all_series:
        parts: defaultdict[Hashable, list[Part]] = defaultdict(list)
        for part in series.parts:
            parts[_description(part)].append(part)
        for description, own in parts.items():
            groups[description].append(replace(series, parts=tuple(own)))
    return groups


def _description(part: Part) -> Hashable:
    """All that a rule can see of an occurrence, but for its times."""
    details = part.details
    invited = details.invited
    lists = details.categories, details.resources, invited.attendees, invited.resources
    texts = Details(details.summary, details.location, organizer=details.organizer)
    other_clock = part.other_clock if isinstance(part, Recurrence) else None
    return (
        texts,
        tuple(frozenset(map(str.casefold, values)) for values in lists),
        details.free,
        details.all_day,
        other_clock and other_clock.zone.name,
    )


def _require_same(calendar: Calendar, expected: list[Series], found: list[Series], since: Instant) -> None:
    example = (expected or found)[0]
    # An event's past must stay as it was. A schedule simply runs by its new text.
    start = _earliest_start([*expected, *found]) if keeps_past(example) else since
    try:
        difference = first_difference(expected, found, start)
    except WorkLimitError:
        raise NotAsPlannedError(calendar, f"the rule of {quoted(example)} is too intricate to compare") from None
    if difference is not None:
        when = moment_words(difference, example.parts[0].zone)
        raise NotAsPlannedError(calendar, f"{quoted(example)} would differ in time, place or people on {when}")


def _earliest_start(all_series: list[Series]) -> Instant:
    parts = (part for series in all_series for part in series.parts)
    return min(part.start if isinstance(part, Single) else part.start + min(part.shift, 0) for part in parts) - DAY
