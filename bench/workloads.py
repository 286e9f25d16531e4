"""Writes the benchmark calendars: python -m bench.workloads FOLDER [--scale N]."""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

from dateutil.rrule import rrulestr

START = datetime(2027, 1, 1)
DAYS = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"]
ZONES = ["UTC", "Europe/Berlin", "America/New_York", "America/Los_Angeles", "Asia/Kolkata", "Australia/Sydney"]


def stamp(name: str, wall: datetime, zone: str) -> str:
    return f"{name}:{wall:%Y%m%dT%H%M%S}Z" if zone == "UTC" else f"{name};TZID={zone}:{wall:%Y%m%dT%H%M%S}"


def event(
    uid: str, near: datetime, minutes: int, zone: str, rule: str = "", skip: int = 0, more: Sequence[str] = ()
) -> list[str]:
    starts = list(rrulestr(f"{rule};COUNT=40", dtstart=near)) if rule else [near]
    return [
        "BEGIN:VEVENT",
        f"UID:{uid}",
        "DTSTAMP:20260101T000000Z",
        f"SUMMARY:{uid}",
        stamp("DTSTART", starts[0], zone),
        f"DURATION:PT{minutes}M",
        *more,
        *([f"RRULE:{rule}"] if rule else []),
        *(stamp("EXDATE", wall, zone) for wall in starts[40 - skip :]),
        "END:VEVENT",
    ]


def day_rule(rng: Random, days: list[str]) -> str:
    day = rng.choice(days)
    rules = [
        f"FREQ=WEEKLY;BYDAY={day}",
        f"FREQ=WEEKLY;BYDAY={day}",
        f"FREQ=WEEKLY;BYDAY={','.join(rng.sample(days, 2))}",
        f"FREQ=WEEKLY;INTERVAL={rng.choice([2, 2, 3, 4])};BYDAY={day}",
        f"FREQ=WEEKLY;INTERVAL=2;BYDAY={day}",
        f"FREQ=MONTHLY;BYDAY={rng.choice([1, 2, 3, -1])}{day}",
        f"FREQ=MONTHLY;INTERVAL={rng.choice([1, 3])};BYMONTHDAY={rng.randint(1, 28)}",
    ]
    return rng.choice(rules)


def past(rng: Random, first_minute: int, last_minute: int, step: int) -> datetime:
    return (
        START - timedelta(days=rng.randint(1, 300)) + timedelta(minutes=rng.randrange(first_minute, last_minute, step))
    )


def campus(rng: Random, scale: int) -> Iterator[list[str]]:
    """5,000 room bookings in 500 rooms, in one zone, mostly weekly, some with exceptions."""
    for index in range(5000 * scale):
        near, minutes, rule = past(rng, 480, 1080, 30), rng.choice([30, 60, 90]), day_rule(rng, DAYS[:5])
        skip = rng.choice([0, 0, 0, 3])
        yield event(f"booking-{index}", near, minutes, "Europe/Berlin", rule, skip, [f"LOCATION:Room {index // 10}"])


def fleet(rng: Random, scale: int) -> Iterator[list[str]]:
    """1,000 weekly and monthly maintenance windows in six zones."""
    for index in range(1000 * scale):
        yield event(
            f"window-{index}", past(rng, 0, 1440, 15), rng.choice([15, 30, 60]), rng.choice(ZONES), day_rule(rng, DAYS)
        )


def jobs(rng: Random, scale: int) -> Iterator[list[str]]:
    """100 short jobs in UTC that repeat every 15 minutes to every day."""
    for index in range(100 * scale):
        near, minutes = START - timedelta(minutes=rng.randrange(1, 1440)), rng.randint(1, 4)
        interval = rng.choice([15, 30, 60, 90, 120, 360, 720, 1440])
        yield event(f"job-{index}", near, minutes, "UTC", f"FREQ=MINUTELY;INTERVAL={interval}")


def export(rng: Random, scale: int) -> Iterator[list[str]]:
    """A personal export of ten years: 5,000 single events with long texts, and 150 series."""
    for index in range(5150 * scale):
        near = START + timedelta(days=rng.randint(-3285 * scale, 365), minutes=rng.randrange(480, 1140, 30))
        text = "\r\n ".join(["Agenda\\, notes and the dial-in details for this meeting\\n"] * rng.randint(1, 6))
        people = rng.sample(range(90), rng.randint(0, 4))
        attendees = [f"ATTENDEE;CN=Person {n};PARTSTAT=ACCEPTED:mailto:p{n}@example.org" for n in people]
        more = [f"DESCRIPTION:{text}", *attendees, "CREATED:20260101T000000Z", "SEQUENCE:0"]
        recurring = index < 150
        near, minutes = past(rng, 480, 1140, 30) if recurring else near, rng.choice([30, 60])
        yield event(
            f"meeting-{index}", near, minutes, "America/New_York", day_rule(rng, DAYS[:5]) if recurring else "", 0, more
        )


def calendar_text(events: Iterable[list[str]]) -> str:
    body = [line for lines in events for line in lines]
    return "\r\n".join(["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Coincide//bench//EN", *body, "END:VCALENDAR", ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scale", type=int, default=1)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for make in campus, fleet, jobs, export:
        text = calendar_text(make(Random("1"), options.scale))
        (options.folder / f"{make.__name__}.ics").write_text(text, newline="")


if __name__ == "__main__":
    main()
