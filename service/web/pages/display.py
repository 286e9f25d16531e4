"""Words and times for templates. Times are in the viewer's zone, which a script puts in a cookie."""

import re
from datetime import datetime
from typing import Any
from urllib.parse import unquote

from flask import Blueprint, g, request

from calendars.time import DAY, HOUR, MEAN_YEAR, MINUTE, Zone, find_zone, instant_of, seconds_of, zone_named, zone_names
from calendars.words import duration_words, list_words, plural, shift_words, wall_words
from service.config.rule import ADDED
from service.times import from_unix
from service.web.current import current_service, public_address
from service.web.pages.forms import sentence

# A number is a Unix time, and a text is ISO 8601.
_Time = int | str | datetime
_OPTION_PHRASES = {
    "per": "per {}",
    "gap": "with a gap of {}",
    "for": "lasting {}",
    "every": "at least every {}",
    "total": "and {} in all",
    "horizon": "for the next {}",
}


def register(pages: Blueprint) -> None:
    """Gives the templates their filters and global functions."""
    for to_words in when, ago, sentence, plural, list_words, rule_words, gate_words, webcal:
        pages.add_app_template_filter(to_words)
    pages.add_app_template_filter(lambda shift: shift_words(seconds_of(shift)), "shift")
    pages.add_app_template_test(lambda text: bool(re.fullmatch(r"[\w.+'-]+@[\w.-]+", text)), "mail_address")
    pages.add_app_template_global(viewer_zone)
    pages.add_app_template_global(public_address)
    pages.add_app_template_global(lambda: current_service.context.settings.examples, "config_is_examples")
    pages.add_app_template_global(lambda: current_service.context.tz, "service_zone")
    pages.add_app_template_global(lambda: current_service.reloader.notices, "config_notices")
    pages.add_app_template_global(lambda: [name for name in sorted(zone_names().values()) if "/" in name], "zone_names")


def viewer_zone() -> Zone:
    """The zone that the browser has told us, or else the service's."""
    if "zone" not in g:
        g.zone = find_zone(unquote(request.cookies.get("zone", ""))) or zone_named(current_service.context.tz)
    zone: Zone = g.zone
    return zone


def _instant(time: _Time) -> int:
    if isinstance(time, int):
        return instant_of(from_unix(time))
    return instant_of(datetime.fromisoformat(time) if isinstance(time, str) else time)


def when(time: _Time) -> str:
    """A time to the minute. It names its zone, since a reason beside it may be in another."""
    zone = viewer_zone()
    wall = zone.wall(_instant(time)) // MINUTE * MINUTE
    return f"{wall_words(wall)} ({zone.name})"


def ago(time: _Time) -> str:
    """Roughly how far a time is from now, such as "3 days ago" or "in 2 hours"."""
    seconds = _instant(time) - _instant(current_service.context.now())
    if abs(seconds) < 60:
        return "just now" if seconds <= 0 else "in a moment"
    if abs(seconds) >= 2 * MEAN_YEAR:
        rough = plural(round(abs(seconds) / MEAN_YEAR), "year")
    else:
        unit = next(unit for unit in (DAY, HOUR, MINUTE) if abs(seconds) >= unit)
        rough = duration_words(round(abs(seconds) / unit) * unit)
    return f"in {rough}" if seconds > 0 else f"{rough} ago"


def webcal(address: str) -> str:
    """The address in the form that a browser hands to a calendar app."""
    return re.sub(r"^https?", "webcal", address)


def _selector_words(selector: dict[str, Any]) -> str:
    names = list_words(["the calendars added here" if name == ADDED else name for name in selector["calendar"]])
    narrowed = [
        f"{key} {' or '.join(value)}"
        for key, value in selector.items()
        if key not in ("calendar", "except") and value is not True
    ]
    if "except" in selector:
        narrowed.append(f"but not {list_words(selector['except'])}")
    if selector.get("free"):
        narrowed.append("free events too")
    words = f"{names} ({', '.join(narrowed)})" if narrowed else names
    return f"the time outside {words}" if selector.get("outside") else words


def _selectors_words(selectors: list[dict[str, Any]]) -> str:
    return list_words([_selector_words(selector) for selector in selectors])


def rule_words(rule: dict[str, Any]) -> str:
    """A rule's definition as a sentence."""
    options = [phrase.format(rule[key]) for key, phrase in _OPTION_PHRASES.items() if key in rule]
    return f"Must hold: {', '.join([_requirement_words(rule), *options])}."


def _requirement_words(rule: dict[str, Any]) -> str:
    if "never" in rule:
        relation = "between" if len(rule["never"]) > 1 else "within"
        return f"no overlap {relation} {_selectors_words(rule['never'])}"
    if "each" in rule:
        return f"all of {_selector_words(rule['each'])} lies inside {_selector_words(rule['inside'])}"
    if "covered" in rule:
        return f"no hole in {_selector_words(rule['covered'])}"
    if "together" in rule:
        return f"a stretch that is shared by {_selectors_words(rule['together'])}"
    return f"at most {rule['at_most']} at once of {_selectors_words(rule['of'])}"


def gate_words(gate: dict[str, Any]) -> str:
    """A gate's definition as a sentence."""
    words = f"Open during {_selectors_words(gate['open'])}" if "open" in gate else "Always open"
    if "closed" in gate:
        words += f", except during {_selectors_words(gate['closed'])}"
    return f"{words}."
