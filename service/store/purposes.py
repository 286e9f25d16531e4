"""What each calendar that came through the pages is for, and the ordinary rules that follow from that."""

import json
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

from sqlalchemy.orm import Session

from service.config.rule import ADDED, BUILT_IN_RULE, RuleDefinition
from service.errors import DefinitionError
from service.store import definitions
from service.store.tables import RuleRow, SettingRow

# "waiting" is for what may be a new version of another calendar, until the user says.
Purpose: TypeAlias = Literal["diary", "rooms", "own", "jobs", "window", "freeze", "waiting"]
# Definitions by the names of their rules.
_Rules: TypeAlias = dict[str, dict[str, Any]]

_KEY = "purposes"
_KINDS = ("never", "each", "inside")


def purposes_of(session: Session) -> dict[str, Purpose]:
    """The purposes by the names of their calendars. A calendar that is not there counts as a diary."""
    row = session.get(SettingRow, _KEY)
    return json.loads(row.value) if row else {}


def is_built_in(definition: Mapping[str, Any]) -> bool:
    """Whether it is the rule that a new service has, whichever calendars it leaves to others."""
    if definition.keys() != {"never"}:
        return False
    selectors = [_without_exceptions(selector) for selector in definition["never"]]
    return selectors == [{"calendar": [ADDED]}]


def _without_exceptions(selector: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in selector.items() if key != "except"}


def assign(session: Session, changes: Mapping[str, Purpose | None], now: int) -> list[str]:
    """Gives calendars their purposes, and brings the rules in line. Returns the rules to check.

    None forgets a calendar. What a user has changed in those rules stays.
    """
    before = purposes_of(session)
    after = {name: purpose for name, purpose in {**before, **changes}.items() if purpose}
    if before == after:
        return []
    session.merge(SettingRow(key=_KEY, value=json.dumps(after)))
    changed = _replace_rules(session, _rules(before), _rules(after), now)
    _leave_only_diaries_to_built_in_rule(session, before, after, now)
    return [*changed, BUILT_IN_RULE]


def _replace_rules(session: Session, old: _Rules, new: _Rules, now: int) -> list[str]:
    """Returns the names of the rules that differ."""
    changed = [name for name in old | new if old.get(name) != new.get(name)]
    for name in changed:
        row = session.get(RuleRow, name)
        if row and (row.from_config or name not in old):
            raise DefinitionError(f"that needs a rule called {name!r}, and another has that name; rename it first")
        if name in new:
            stored = row.definition if row else {}
            definitions.save_rule(session, name, _updated(stored, new[name]), now)
        elif row:
            definitions.remove(session, row)
    return changed


def _leave_only_diaries_to_built_in_rule(
    session: Session, before: Mapping[str, Purpose], after: Mapping[str, Purpose], now: int
) -> None:
    """Unless the config has taken that rule over, or a user has given it other calendars."""
    built_in = session.get(RuleRow, BUILT_IN_RULE)
    if built_in is None or built_in.from_config:
        return
    selectors = built_in.definition.get("never", [])
    if len(selectors) != 1 or selectors[0]["calendar"] != [ADDED]:
        return
    [selector] = selectors
    excepted_by_user = set(selector.get("except", ())) - before.keys()
    not_diaries = {name for name, purpose in after.items() if purpose != "diary"}
    selector = selector | {"except": sorted(excepted_by_user | not_diaries)}
    definition = RuleDefinition.parse(built_in.definition | {"never": [selector]})
    definitions.save_rule(session, BUILT_IN_RULE, definition.stored(), now)


def _rules(purposes: Mapping[str, Purpose]) -> _Rules:
    """The rules that follow from those purposes."""

    def having(*wanted: Purpose) -> list[str]:
        return sorted(name for name, purpose in purposes.items() if purpose in wanted)

    rooms = having("rooms")
    jobs = having("jobs")
    windows = having("window")
    freezes = having("freeze")
    # What windows and freezes apply to.
    work = jobs or having("diary", "rooms", "own")

    rules: _Rules = {}
    for name in having("own"):
        rules[f"{name[:90]} alone"] = {"never": [{"calendar": [name]}]}
    if rooms:
        rules["Room bookings"] = {"never": [{"calendar": rooms}], "per": "location"}
    if jobs:
        rules["Jobs apart"] = {"never": [{"calendar": jobs}]}
    # Calendar apps mark whole days as free, and windows and freezes are often whole days.
    if work and windows:
        rules["Inside the window"] = {"each": {"calendar": work}, "inside": {"calendar": windows, "free": True}}
    if work and freezes:
        rules["Outside the freeze"] = {"never": [{"calendar": work}, {"calendar": freezes, "free": True}]}
    return rules


def _updated(stored: dict[str, Any], wanted: dict[str, Any]) -> dict[str, Any]:
    """The stored rule with the wanted calendars, if it still has that shape."""
    keys = [key for key in _KINDS if key in wanted]
    if not all(key in stored for key in keys) or len(stored.get("never", ())) != len(wanted.get("never", ())):
        return RuleDefinition.parse(wanted).stored()
    if "never" in wanted:
        pairs = zip(stored["never"], wanted["never"], strict=True)
        return stored | {"never": [old | {"calendar": new["calendar"]} for old, new in pairs]}
    return stored | {key: stored[key] | {"calendar": wanted[key]["calendar"]} for key in keys}
