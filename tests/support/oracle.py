"""RFC 5545 the slow and obvious way: ask of each day and each time whether the rule has it.

It shares no code with the product. Zones come from zoneinfo.
"""

from calendar import isleap, monthrange
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from itertools import count, islice, product, takewhile
from zoneinfo import ZoneInfo

WEEKDAYS = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"]
SUB_DAILY = {"HOURLY": 3600, "MINUTELY": 60, "SECONDLY": 1}


def rule_text(rule):
    return ";".join(f"{k}={','.join(map(str, v)) if isinstance(v, list) else v}" for k, v in rule.items())


def week_one(year, week_start):
    fourth = date(year, 1, 4)
    return fourth - timedelta((fourth.weekday() - week_start) % 7)


def week_year(day, week_start):
    return next(year for year in (day.year + 1, day.year, day.year - 1) if week_one(year, week_start) <= day)


def with_defaults(rule, start):
    rule, freq = dict(rule), rule["FREQ"]
    if freq in ("WEEKLY", "MONTHLY", "YEARLY") and "BYYEARDAY" not in rule:
        by_week = freq == "WEEKLY" or "BYWEEKNO" in rule
        if not {"BYDAY", "BYMONTHDAY"} & set(rule):
            rule |= {"BYDAY": [WEEKDAYS[start.weekday()]]} if by_week else {"BYMONTHDAY": [start.day]}
        if freq == "YEARLY" and "BYMONTHDAY" in rule and not by_week:
            rule.setdefault("BYMONTH", [start.month])
    return rule


def has_day(rule, day):
    month_length, year_length, year_day = monthrange(day.year, day.month)[1], 365 + isleap(day.year), day.timetuple()[7]
    place, length = (
        (day.day, month_length) if rule["FREQ"] == "MONTHLY" or "BYMONTH" in rule else (year_day, year_length)
    )
    name = WEEKDAYS[day.weekday()]
    meanings = {
        "BYMONTH": {day.month},
        "BYMONTHDAY": {day.day, day.day - month_length - 1},
        "BYYEARDAY": {year_day, year_day - year_length - 1},
        "BYDAY": {name, f"{(place + 6) // 7}{name}", f"-{(length - place) // 7 + 1}{name}"},
    }
    if "BYWEEKNO" in rule:
        week_start = WEEKDAYS.index(rule.get("WKST", "MO"))
        year = week_year(day, week_start)
        meanings["BYWEEKNO"] = {
            (day - week_one(year, week_start)).days // 7 + 1,
            (day - week_one(year + 1, week_start)).days // 7,
        }
    return all(values & set(rule[part]) for part, values in meanings.items() if part in rule)


def period_days(rule, start, n):
    """The first day of the n-th period after the one that holds `start`."""
    week_start = WEEKDAYS.index(rule.get("WKST", "MO"))
    if rule["FREQ"] == "DAILY":
        return start + timedelta(n)
    if rule["FREQ"] == "WEEKLY":
        return start + timedelta(7 * n - (start.weekday() - week_start) % 7)
    if rule["FREQ"] == "MONTHLY":
        year, month = divmod(start.year * 12 + start.month - 1 + n, 12)
        return date(year, month + 1, 1)
    return week_one(week_year(start, week_start) + n, week_start) if "BYWEEKNO" in rule else date(start.year + n, 1, 1)


def periods(rule, start, end):
    """The candidate starts of each period."""
    hours, minutes, seconds = (
        sorted(rule.get(part, [own]))
        for part, own in (("BYHOUR", start.hour), ("BYMINUTE", start.minute), ("BYSECOND", start.second))
    )
    unit = SUB_DAILY.get(rule["FREQ"])
    for n in count(0, rule.get("INTERVAL", 1)):
        if unit:
            tick = start + timedelta(seconds=n * unit)
            if tick > end + timedelta(hours=1):
                return
            days = [tick.date()]
            times = product(
                [tick.hour] if tick.hour in rule.get("BYHOUR", [tick.hour]) else [],
                minutes if unit > 60 else [tick.minute] if tick.minute in rule.get("BYMINUTE", [tick.minute]) else [],
                seconds if unit > 1 else [tick.second] if tick.second in rule.get("BYSECOND", [tick.second]) else [],
            )
        else:
            first = period_days(rule, start.date(), n)
            if first > end.date():
                return
            days = [first + timedelta(i) for i in range((period_days(rule, start.date(), n + 1) - first).days)]
            times = product(hours, minutes, seconds)
        times = [time(*each) for each in times]
        yield [datetime.combine(day, each) for day in days if times and has_day(rule, day) for each in times]


def rule_starts(rule, start, end, *, with_start=True):
    """Wall times from `start` to `end`, with COUNT but without UNTIL."""

    def unbounded():
        if with_start:
            yield start
        for candidates in periods(with_defaults(rule, start), start, end):
            size = len(candidates)
            for index, wall in enumerate(candidates):
                chosen = "BYSETPOS" not in rule or {index + 1, index - size} & set(rule["BYSETPOS"])
                if chosen and (wall > start or (wall == start and not with_start)):
                    yield wall

    return list(takewhile(lambda wall: wall <= end, islice(unbounded(), rule.get("COUNT"))))


def instant(wall, zone):
    return wall.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)


@dataclass
class Plan:
    """A series, which can write itself as ICS and list its own occurrences."""

    uid: str
    start: datetime
    zone: str
    days: int
    seconds: int
    rules: list
    until: datetime | None = None
    exrule: dict | None = None
    exdates: list = field(default_factory=list)
    rdates: list = field(default_factory=list)
    # From the original wall time to (new wall time, seconds), or to None if cancelled.
    edits: dict = field(default_factory=dict)
    # (original wall time, shift, seconds) of an edit with RANGE=THISANDFUTURE.
    turn: tuple | None = None

    def stamp(self, name, wall):
        return f"{name};TZID={self.zone}:{wall:%Y%m%dT%H%M%S}"

    def lines(self):
        until = f";UNTIL={self.until:%Y%m%dT%H%M%SZ}" if self.until else ""
        lines = ["BEGIN:VEVENT", f"UID:{self.uid}", f"SUMMARY:{self.uid}", self.stamp("DTSTART", self.start)]
        lines += [f"DURATION:P{self.days}DT{self.seconds}S", *(f"RRULE:{rule_text(r)}{until}" for r in self.rules)]
        lines += [f"EXRULE:{rule_text(self.exrule)}"] if self.exrule else []
        lines += [f"EXDATE:{instant(wall, self.zone):%Y%m%dT%H%M%SZ}" for wall in self.exdates]
        lines += [*(self.stamp("RDATE", wall) for wall in self.rdates), "END:VEVENT"]
        changes = [("RECURRENCE-ID", wall, change) for wall, change in self.edits.items()]
        if self.turn:
            wall, shift, seconds = self.turn
            changes.append(("RECURRENCE-ID;RANGE=THISANDFUTURE", wall, (wall + shift, seconds)))
        for name, wall, change in changes:
            body = [self.stamp("DTSTART", change[0]), f"DURATION:PT{change[1]}S"] if change else ["STATUS:CANCELLED"]
            lines += ["BEGIN:VEVENT", f"UID:{self.uid}", self.stamp(name, wall), *body, "END:VEVENT"]
        return lines

    def walls(self, end):
        walls = {wall for rule in self.rules for wall in rule_starts(rule, self.start, end)} or {self.start}
        walls = {wall for wall in walls if not self.until or instant(wall, self.zone) <= self.until}
        struck = rule_starts(self.exrule, self.start, end, with_start=False) if self.exrule else ()
        return sorted((walls | set(self.rdates)) - set(struck))

    def occurrences(self, end, shift=timedelta(0), moved_from=None):
        """Sorted (start, end) in UTC, for all that start before `end`. Those from `moved_from` on are shifted."""
        changes = dict(self.edits)
        if self.turn:
            changes[self.turn[0]] = self.turn[0] + self.turn[1], self.turn[2]
        struck = {instant(wall, self.zone) for wall in [*self.exdates, *changes]}
        ends = {}
        for wall in self.walls(end.replace(tzinfo=None) + timedelta(4)):
            if instant(wall, self.zone) not in struck:
                days, seconds, moved = self.days, self.seconds, wall + shift
                if moved_from and instant(wall, self.zone) < moved_from:
                    moved = wall
                if self.turn and wall >= self.turn[0]:
                    days, seconds, moved = 0, self.turn[2], moved + self.turn[1]
                start, finish = instant(moved, self.zone), instant(moved + timedelta(days), self.zone)
                ends[start] = max(finish + timedelta(seconds=seconds), ends.get(start, start))
        edited = [(instant(change[0] + shift, self.zone), change[1]) for change in changes.values() if change]
        spans = [*ends.items(), *((start, start + timedelta(seconds=seconds)) for start, seconds in edited)]
        return sorted(span for span in spans if span[0] < end)


def first_overlaps(spans_by_uid, since, gap=timedelta(0)):
    """{(uid, uid): start of the first overlap}, by sorting every occurrence."""
    rows = [(start, end + gap, uid) for uid, spans in spans_by_uid.items() for start, end in spans]
    found, running = {}, {}
    for start, end, uid in sorted((max(start, since), end, uid) for start, end, uid in rows if end > max(start, since)):
        for other, other_end in running.items():
            if other_end > start:
                found.setdefault(tuple(sorted((uid, other))), start)
        running[uid] = max(end, running.get(uid, end))
    return found
