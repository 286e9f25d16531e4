"""The options of a plan, and what it is asked of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated

from pydantic import Field

from calendars import Calendar, Notice, Plan, check_rule, plan
from calendars.repair import parse_hours
from service.config.base import Definition, Duration, PositiveDuration, Texts, checked_by
from service.config.rule import RuleDefinition
from service.errors import DefinitionError
from service.times import parse_duration

Hours = Annotated[str, checked_by(parse_hours)]


# How far things may move, as in the flags of `coincide plan`. A docstring here would reach the OpenAPI description.
class PlanOptions(Definition):
    step: PositiveDuration = "15m"
    within: Duration = "12h"
    hours: Hours = "auto"
    keep: Texts = Field(default=[])
    move: Texts = Field(default=[])
    rooms: bool = False
    seconds: float = Field(default=30, gt=0, le=86_400)


@dataclass(frozen=True)
class Task:
    """What is to be repaired: rules, calendars and a range of time. `tz` is None where each event keeps to its zone."""

    rules: Mapping[str, RuleDefinition]
    calendars: Mapping[str, Calendar]
    since: datetime
    until: datetime | None
    tz: str | None
    # The calendars that were added through the pages or the API, which a rule can name all at once.
    added: Sequence[str] = ()
    # Warnings that block the all-clear.
    doubts: Sequence[Notice] = ()
    # Warnings that block nothing.
    remarks: Sequence[Notice] = ()

    def plan(self, options: PlanOptions, progress: Callable[[int, int], None] | None = None) -> Plan:
        """Finds the plan. With any doubt about the rules or the sources, its status is never "clear"."""
        found = plan(
            {name: rule.rule(self.added) for name, rule in self.rules.items()},
            self.calendars,
            since=self.since,
            until=self.until,
            tz=self.tz,
            step=parse_duration(options.step),
            within=parse_duration(options.within),
            hours=options.hours,
            keep=options.keep,
            move=options.move or None,
            rooms=options.rooms,
            seconds=options.seconds,
            progress=progress,
        )
        doubts = list(self.doubts)
        for name, rule in self.rules.items():
            doubts += rule.doubts(name)
        status = "unknown" if doubts and found.status == "clear" else found.status
        return replace(found, status=status, warnings=[*found.warnings, *doubts, *self.remarks])

    def require_no_more_faults(self, read_back: Mapping[str, Calendar], remaining: int) -> None:
        """Raises `DefinitionError` if the calendars, as read from what was written, have more faults than that."""
        calendars = {**self.calendars, **read_back}
        faults = 0
        for rule in self.rules.values():
            result = check_rule(
                rule.rule(self.added), calendars, since=self.since, until=self.until, tz=self.tz or "UTC"
            )
            named_faults = len(result.conflicts) + len(result.offenders)
            if named_faults:
                faults += named_faults
            elif result.status != "ok":
                faults += 1
        if faults > remaining:
            raise DefinitionError("the calendars or rules have changed since the plan was made; plan again")
