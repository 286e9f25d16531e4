"""A plan as a page showed it, so that what is downloaded or applied is what the user saw."""

import hashlib
import json
from typing import Self

from pydantic import BaseModel, ValidationError

from service.errors import DefinitionError
from service.plans.answer import MoveJson
from service.plans.stored import ChosenMove, Proposal, StoredTask
from service.store.definitions import digest_of
from service.times import unix_of


class ShownPlan(BaseModel):
    """It travels in a form, since planning again could give other moves that are as good."""

    rule: str | None
    since: int
    # A digest of the calendars and rules that it was made for.
    version: str
    moves: list[MoveJson]
    # For each move, the calendars that it changes.
    calendars: list[set[str]]
    # How many clashes it leaves.
    remaining: int

    @classmethod
    def of(cls, proposal: Proposal, task: StoredTask, rule: str | None) -> Self:
        """What a form needs of a plan that was just made. The clashes that each move ends are left out."""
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
        """Reads the plan that a form sent back. Raises `DefinitionError`."""
        try:
            return cls.model_validate_json(text)
        except ValidationError:
            raise DefinitionError("those are not the moves of a plan; plan again") from None

    def require_made_for(self, task: StoredTask) -> None:
        """Raises `DefinitionError` if the task's calendars and rules are not those that were planned on."""
        if _version_of(task) != self.version:
            raise DefinitionError("A calendar or a rule has changed since the plan was made. Plan again")

    def moves_in(self, names: list[str]) -> list[MoveJson]:
        """The moves that change one of these calendars."""
        moves = zip(self.moves, self.calendars, strict=False)
        return [move for move, calendars in moves if calendars.intersection(names)]

    def chosen(self) -> list[ChosenMove]:
        """The moves, with just enough to make them again."""
        return [
            ChosenMove(move["calendar"], move["uid"], move["line"], round(move["shift_minutes"] * 60), move["location"])
            for move in self.moves
        ]


def _version_of(task: StoredTask) -> str:
    calendars = {stored.name: digest_of(stored.definition, stored.content) for stored in task.calendars}
    rules = {name: rule.stored() for name, rule in task.rules.items()}
    return hashlib.sha256(json.dumps([calendars, rules], sort_keys=True).encode()).hexdigest()
