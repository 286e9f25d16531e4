"""The BY-parts that an RRULE needs to follow its DTSTART along the wall clock."""

from calendars.formats.dialects.shifting import shifted_times
from calendars.model import Recurrence
from calendars.recurrence import WEEKDAYS, Freq, RRule
from calendars.time import DAY, HOUR, MINUTE


def changed_parts(recurrence: Recurrence, shift: int) -> dict[str, str] | None:
    """The new values of the parts that must change, such as {"BYDAY": "TU"} for Mondays moved by a day.

    None if no rule gives the shifted starts, as for the day after the second Tuesday.
    """
    rule, start = recurrence.rule, recurrence.start
    if not shift or (rule == _without_by_parts(rule) and rule.freq <= Freq.WEEKLY):
        return {}
    if rule.freq < Freq.DAILY or (rule.by_second and shift % MINUTE):
        return None
    time_changes = {}
    # By how many days the starts move. Some may cross midnight while others do not.
    days_moved = {(start % DAY + shift) // DAY}
    if rule.by_hour or rule.by_minute:
        hours = rule.by_hour or [start % DAY // HOUR]
        minutes = rule.by_minute or [start % HOUR // MINUTE]
        times = shifted_times(hours, minutes, shift)
        if times is None:
            return None
        time_changes = {"BYHOUR": ",".join(map(str, times.hours)), "BYMINUTE": ",".join(map(str, times.minutes))}
        days_moved |= times.carries
    if len(days_moved) > 1:
        return None
    day_changes = _changed_day_parts(rule, days_moved.pop())
    return None if day_changes is None else time_changes | day_changes


def _changed_day_parts(rule: RRule, days: int) -> dict[str, str] | None:
    if days == 0:
        return {}
    names_only_weekdays = rule._replace(by_day=(), by_hour=(), by_minute=(), by_second=()) == _without_by_parts(rule)
    if rule.freq > Freq.WEEKLY or not names_only_weekdays:
        return None
    changes = {}
    if rule.by_day:
        changes["BYDAY"] = ",".join(WEEKDAYS[(weekday + days) % 7] for _, weekday in rule.by_day)
        if rule.interval > 1:
            changes["WKST"] = WEEKDAYS[(rule.week_start + days) % 7]
    return changes


def _without_by_parts(rule: RRule) -> RRule:
    return RRule(rule.freq, rule.interval, rule.occurrences, week_start=rule.week_start)
