"""Gathers what a plan for the stored calendars needs."""

import hashlib
import json
from typing import Self, TypeVar

from pydantic import BaseModel, ValidationError

from service.config.rule import RuleDefinition
from service.errors import DefinitionError
from service.plans.answer import MoveJson
from service.plans.asking import PlanOptions
from service.plans.stored import Chosen, Proposal, StoredTask
from service.sources.state import doubts_about, stored_calendars
from service.store.definitions import added_calendars, all_of, digest_of, named
from service.store.purposes import purposes_of
from service.store.tables import CalendarRow, RuleRow
from service.times import from_unix, unix_of
from service.web.current import current_service

_Options = TypeVar("_Options", bound=PlanOptions)


def stored_task(rule: str | None, since: int | None = None) -> StoredTask:
    """With a `rule`: that, and every rule that a move for it could break. Else all.

    The calendars that those rules do not use are there too, since a move must not take a room or a person from them.
    """
    context = current_service.context
    with current_service.reading() as session:
        added = added_calendars(session)
        rules = {row.name: RuleDefinition.parse(row.definition) for row in all_of(session, RuleRow)}
        used = {name: set(each.calendar_names(added)) for name, each in rules.items()}
        names = used[named(session, RuleRow, rule).name] if rule else set().union(*used.values())
        while (wider := names.union(*(own for own in used.values() if own & names))) != names:
            names = wider
        waiting = {name for name, purpose in purposes_of(session).items() if purpose == "waiting"}
        others = {row.name for row in all_of(session, CalendarRow)} - waiting
        return StoredTask(
            {name: each for name, each in rules.items() if used[name] & names},
            stored_calendars(session, sorted(names | others)),
            added,
            doubts_about(session, names, context.now(), context.tz),
            from_unix(since or context.now()),
            context.tz,
        )


def in_time(options: _Options) -> _Options:
    """With its `seconds` cut, so that the worker ends before its own limit."""
    return options.model_copy(update={"seconds": min(options.seconds, current_service.context.workers.timeout / 2)})


class ShownPlan(BaseModel):
    """A plan as a page showed it. It travels in a form, since planning again could give other moves as good."""

    rule: str | None
    since: int
    version: str
    moves: list[MoveJson]
    # For each move, the calendars that it changes.
    calendars: list[set[str]]
    remaining: int

    @classmethod
    def of(cls, proposal: Proposal, task: StoredTask, rule: str | None) -> Self:
        moves: list[MoveJson] = [{**move, "ends": []} for move in proposal.plan["moves"]]
        return cls(
            rule=rule,
            since=unix_of(task.since),
            version=_version_of(task),
            moves=moves,
            calendars=proposal.calendars,
            remaining=len(proposal.plan["remaining"]),
        )

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            return cls.model_validate_json(text)
        except ValidationError:
            raise DefinitionError("those are not the moves of a plan; plan again") from None

    def task(self) -> StoredTask:
        """The one that it was made for. Raises `DefinitionError` if that is no longer what is stored."""
        task = stored_task(self.rule, min(max(self.since, 0), current_service.context.now()))
        if _version_of(task) != self.version:
            raise DefinitionError("A calendar or a rule has changed since the plan was made. Plan again")
        return task

    def moves_in(self, names: list[str]) -> list[MoveJson]:
        """Those that change one of these calendars."""
        return [move for move, own in zip(self.moves, self.calendars, strict=False) if own.intersection(names)]

    def chosen(self) -> list[Chosen]:
        return [
            Chosen(move["calendar"], move["uid"], move["line"], round(move["shift_minutes"] * 60), move["location"])
            for move in self.moves
        ]


def _version_of(task: StoredTask) -> str:
    calendars = {stored.name: digest_of(stored.definition, stored.content) for stored in task.calendars}
    rules = {name: rule.stored() for name, rule in task.rules.items()}
    return hashlib.sha256(json.dumps([calendars, rules], sort_keys=True).encode()).hexdigest()
