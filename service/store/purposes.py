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

_KEY = "purposes"
_KINDS = ("never", "each", "inside")


def purposes_of(session: Session) -> dict[str, Purpose]:
    """One that is not there counts as a diary."""
    row = session.get(SettingRow, _KEY)
    return json.loads(row.value) if row else {}


def is_built_in(definition: Mapping[str, Any]) -> bool:
    """Whether it is the rule that a new service has, whichever calendars it leaves to others."""
    return definition.keys() == {"never"} and [_without_exceptions(each) for each in definition["never"]] == [
        {"calendar": [ADDED]}
    ]


def _without_exceptions(selector: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in selector.items() if key != "except"}


def assign(session: Session, changes: Mapping[str, Purpose | None], now: int) -> list[str]:
    """None forgets a calendar. Returns the rules to check. What a user has changed in those stays."""
    before = purposes_of(session)
    after = {name: purpose for name, purpose in {**before, **changes}.items() if purpose}
    if before == after:
        return []
    session.merge(SettingRow(key=_KEY, value=json.dumps(after)))
    old, new = _rules(before), _rules(after)
    changed = [name for name in old | new if old.get(name) != new.get(name)]
    for name in changed:
        row = session.get(RuleRow, name)
        if row and (row.from_config or name not in old):
            raise DefinitionError(f"that needs a rule called {name!r}, and another has that name; rename it first")
        if name in new:
            definitions.save_rule(session, name, _updated(row.definition if row else {}, new[name]), now)
        elif row:
            definitions.remove(session, row)
    built_in = session.get(RuleRow, BUILT_IN_RULE)
    selectors = built_in.definition.get("never", []) if built_in and not built_in.from_config else []
    if built_in and len(selectors) == 1 and selectors[0]["calendar"] == [ADDED]:
        others = {*selectors[0].get("except", ())} - before.keys() | {name for name in after if after[name] != "diary"}
        definition = built_in.definition | {"never": [selectors[0] | {"except": sorted(others)}]}
        definitions.save_rule(session, BUILT_IN_RULE, RuleDefinition.parse(definition).stored(), now)
    return [*changed, BUILT_IN_RULE]


def _rules(purposes: Mapping[str, Purpose]) -> dict[str, dict[str, Any]]:
    def having(*wanted: Purpose) -> list[str]:
        return sorted(name for name, purpose in purposes.items() if purpose in wanted)

    rules: dict[str, dict[str, Any]] = {
        f"{name[:90]} alone": {"never": [{"calendar": [name]}]} for name in having("own")
    }
    if rooms := having("rooms"):
        rules["Room bookings"] = {"never": [{"calendar": rooms}], "per": "location"}
    if jobs := having("jobs"):
        rules["Jobs apart"] = {"never": [{"calendar": jobs}]}
    work = jobs or having("diary", "rooms", "own")
    # Calendar apps mark whole days as free, and windows and freezes are often whole days.
    if work and (windows := having("window")):
        rules["Inside the window"] = {"each": {"calendar": work}, "inside": {"calendar": windows, "free": True}}
    if work and (freezes := having("freeze")):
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
