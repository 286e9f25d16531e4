"""The BY-parts that an RRULE needs to follow its DTSTART along the wall clock."""

from calendars.formats.dialects.shifting import shifted_times
from calendars.model import Recurrence
from calendars.recurrence import WEEKDAYS, Freq, RRule
from calendars.time import DAY, HOUR, MINUTE


def changed_parts(recurrence: Recurrence, shift: int) -> dict[str, str] | None:
    """None if no rule gives the shifted starts, as for the day after the second Tuesday."""
    rule, start = recurrence.rule, recurrence.start
    bare = RRule(rule.freq, rule.interval, rule.occurrences, week_start=rule.week_start)
    if not shift or (rule == bare and rule.freq <= Freq.WEEKLY):
        return {}
    if rule.freq < Freq.DAILY or (rule.by_second and shift % MINUTE):
        return None
    changes, carries = {}, {(start % DAY + shift) // DAY}
    if rule.by_hour or rule.by_minute:
        hours, minutes = rule.by_hour or [start % DAY // HOUR], rule.by_minute or [start % HOUR // MINUTE]
        if (times := shifted_times(hours, minutes, shift)) is None:
            return None
        changes = {"BYHOUR": ",".join(map(str, times.hours)), "BYMINUTE": ",".join(map(str, times.minutes))}
        carries |= times.carries
    if carries == {0}:
        return changes
    only_weekdays = rule._replace(by_day=(), by_hour=(), by_minute=(), by_second=()) == bare
    if len(carries) > 1 or rule.freq > Freq.WEEKLY or not only_weekdays:
        return None
    [carry] = carries
    if rule.by_day:
        changes["BYDAY"] = ",".join(WEEKDAYS[(weekday + carry) % 7] for _, weekday in rule.by_day)
        if rule.interval > 1:
            changes["WKST"] = WEEKDAYS[(rule.week_start + carry) % 7]
    return changes
