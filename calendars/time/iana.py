"""IANA zones from the tzdata package, never from the system, whose copy can be years older.

zoneinfo answers for one time at a time and keeps its table of changes private. The solver needs that
table, so this reads the TZif files (RFC 9636) itself; the tests hold it to zoneinfo for every zone.
"""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import cache, lru_cache
from pathlib import Path

import tzdata

from calendars.errors import InvalidValueError
from calendars.time.clock import CYCLE_YEARS, DAY, HOUR, MINUTE, Instant, Wall, date_of, day_of, first_day_of
from calendars.time.zone import UTC_ZONE, Zone

_FOLDER = Path(tzdata.__file__).parent
_UNIX_EPOCH = first_day_of(1970) * DAY
_HEADER = struct.Struct(">20x6l")
_NAME = r"(?:<[^>]*>|[A-Za-z]+)"
_TIME = r"[-+]?\d{1,3}(?::\d\d?){0,2}"
_CHANGE = rf",M(\d+)\.(\d)\.(\d)(?:/({_TIME}))?"
_SEASONS = re.compile(rf"{_NAME}({_TIME}){_NAME}({_TIME})?{_CHANGE}{_CHANGE}")


@cache
def zone_names() -> dict[str, str]:
    """Every IANA name, by its lower-case form."""
    return {name.lower(): name for name in (_FOLDER / "zones").read_text(encoding="ascii").split()}


def find_zone(name: str) -> Zone | None:
    """The zone of an IANA name in any letter case, or of a POSIX rule that cannot be taken for anything else."""
    known = zone_names().get(name.strip().lower())
    if known:
        return _load(known)
    if name.startswith("<") or ",M" in name:
        return _posix_zone(name)
    return None


@lru_cache(maxsize=16)
def _posix_zone(rule: str) -> Zone | None:
    """From a value of TZ, such as CET-1CEST,M3.5.0,M10.5.0/3. Its offsets count westwards."""
    with suppress(ValueError):
        fixed = re.fullmatch(rf"{_NAME}({_TIME})", rule)
        if fixed:
            zone = Zone(rule, -_seconds(fixed[1]))
        else:
            changes = sorted(_seasons(rule, rule, 1970))
            # A year begins with the offset that its second change brings back.
            _, first_offset = changes[1]
            zone = Zone(rule, first_offset, changes, repeats_from=first_day_of(1972) * DAY)
        return zone if zone.orderly and all(abs(offset) < DAY for offset in zone.offsets_from(0)) else None
    return None


def zone_named(name: str) -> Zone:
    """As `find_zone`, but raises `InvalidValueError` for an unknown name."""
    zone = find_zone(name)
    if zone is None:
        raise InvalidValueError(f"unknown time zone {name[:80]!r}. {_hint(name.strip())}")
    return zone


def _hint(name: str) -> str:
    """Only names of places are offered: the nearest abbreviation to CEST is EST, six hours away."""
    from difflib import get_close_matches

    places = {key: known for key, known in zone_names().items() if "/" in key and not key.startswith("etc/")}
    places |= {key.rpartition("/")[2]: known for key, known in places.items()}
    if name.isalpha() and len(name) <= 5 and name.lower() not in places:
        return "An abbreviation does not say when the clocks change: use an IANA name such as Europe/Berlin."
    nearest = get_close_matches(name.lower()[:80].replace(" ", "_"), places, n=1, cutoff=0.8)
    return f"Did you mean {places[nearest[0]]!r}?" if nearest else "Use an IANA name such as Europe/Berlin."


@cache
def _load(name: str) -> Zone:
    if name == "UTC":
        return UTC_ZONE
    data = (_FOLDER / "zoneinfo" / name).read_bytes()
    utc_flags, standard_flags, leaps, count, types, letters = _HEADER.unpack_from(data)
    # The first block has 32-bit times and is only there for old readers.
    position = _HEADER.size + count * 5 + types * 6 + letters + leaps * 8 + standard_flags + utc_flags
    *_, count, types, _ = _HEADER.unpack_from(data, position)
    fields = struct.unpack_from(f">{count}q{count}B" + "l2x" * types, data, position + _HEADER.size)
    times, kinds, offsets = fields[:count], fields[count : 2 * count], fields[2 * count :]
    changes = [(time + _UNIX_EPOCH, offsets[kind]) for time, kind in zip(times, kinds, strict=True)]
    footer = data.rsplit(b"\n", 2)[1].decode("ascii")
    if "," not in footer:
        return Zone(name, offsets[0], changes)
    last = changes[-1][0] if changes else _UNIX_EPOCH
    year = date_of(last // DAY).year
    changes += sorted(change for change in _seasons(name, footer, year) if change[0] > last)
    return Zone(name, offsets[0], changes, repeats_from=first_day_of(year + 2) * DAY)


def _seasons(name: str, footer: str, first_year: int) -> Iterator[tuple[Instant, int]]:
    """The changes that a POSIX rule makes in a little over 400 years, as (instant, new offset), in no order."""
    match = _SEASONS.fullmatch(footer)
    if not match:
        raise InvalidValueError(f"time zone {name} changes its clocks by an unsupported rule: {footer}")
    standard = -_seconds(match[1])
    summer = -_seconds(match[2]) if match[2] else standard + HOUR
    years = range(first_year, first_year + CYCLE_YEARS + 4)
    for wall in _yearly_walls(match.groups()[2:6], years):
        yield wall - standard, summer
    for wall in _yearly_walls(match.groups()[6:], years):
        yield wall - summer, standard


def _yearly_walls(fields: tuple[str, ...], years: range) -> Iterator[Wall]:
    """When a change such as `M3.5.0/2` comes: in month 3, week 5 (the last), on day 0 (Sunday), at 02:00."""
    month, week, posix_weekday = (int(field) for field in fields[:3])
    weekday = (posix_weekday - 1) % 7
    time = _seconds(fields[3]) if fields[3] else 2 * HOUR
    for year in years:
        if week == 5:
            next_month = date(year + month // 12, month % 12 + 1, 1)
            earliest = day_of(next_month) - 7
        else:
            earliest = day_of(date(year, month, 7 * week - 6))
        day = earliest + (weekday - earliest) % 7
        yield day * DAY + time


def _seconds(text: str) -> int:
    parts = zip(text.lstrip("+-").split(":"), (HOUR, MINUTE, 1), strict=False)
    seconds = sum(int(part) * unit for part, unit in parts)
    return -seconds if text.startswith("-") else seconds
