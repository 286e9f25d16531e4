"""Gathers from the database what a plan for the service's calendars needs."""

from collections.abc import Collection

from sqlalchemy.orm import Session

from service.config.rule import RuleDefinition
from service.plans.stored import StoredTask
from service.sources.state import doubts_about, stored_calendars
from service.store.definitions import added_calendars, all_of, named
from service.store.purposes import purposes_of
from service.store.tables import CalendarRow, RuleRow
from service.times import from_unix


def gather_task(session: Session, rule_name: str | None, *, now: int, tz: str, since: int | None = None) -> StoredTask:
    """The task of repairing one rule, with every rule that a move for it could break. With no name, all rules.

    The calendars that those rules do not use are there too, since a move must not take a room or a person from them.
    """
    added = added_calendars(session)
    rules = {row.name: RuleDefinition.parse(row.definition) for row in all_of(session, RuleRow)}
    calendars_by_rule = {name: set(rule.calendar_names(added)) for name, rule in rules.items()}
    if rule_name:
        asked = named(session, RuleRow, rule_name)
        checked = _linked_calendars(calendars_by_rule[asked.name], calendars_by_rule.values())
    else:
        checked = set().union(*calendars_by_rule.values())
    waiting = {name for name, purpose in purposes_of(session).items() if purpose == "waiting"}
    others = {row.name for row in all_of(session, CalendarRow)} - waiting
    return StoredTask(
        rules={name: rule for name, rule in rules.items() if calendars_by_rule[name] & checked},
        calendars=stored_calendars(session, sorted(checked | others)),
        added=added,
        doubt=doubts_about(session, checked, now, tz),
        since=from_unix(since or now),
        tz=tz,
    )


def _linked_calendars(names: set[str], calendars_of_rules: Collection[set[str]]) -> set[str]:
    """Those calendars, all that share a rule with one of them, all that share a rule with these, and so on."""
    while True:
        touching = [calendars for calendars in calendars_of_rules if calendars & names]
        wider = names.union(*touching)
        if wider == names:
            return names
        names = wider
