"""Selectors, rules and gates, and how they become the library's values."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from calendars.formats import parse_schedule
from calendars.limits import MAX_CONFLICTS
from calendars.model import Calendar, Notice, Per
from calendars.rules import (
    AtMost,
    Covered,
    Gate,
    Inside,
    Never,
    Rule,
    RuleResult,
    Selector,
    Together,
    check_rule,
    with_warnings,
)
from service.config.base import Definition, Duration, PositiveDuration, Texts, checked_by, listed, refuse
from service.times import duration_doubts, parse_duration

# In the service, this stands for all calendars that were added through the page or the API.
ADDED = "@added"
BUILT_IN_RULE = "conflicts"

_KINDS = ("never", "each", "covered", "at_most", "together")
_OPTIONS = {
    "gap": ("never",),
    "per": ("never", "at_most"),
    "inside": ("each",),
    "of": ("at_most",),
    "for": ("together",),
    "every": ("together",),
    "total": ("together",),
}


class SelectorDefinition(Definition):
    """Picks events: those of some calendars, narrowed by their titles, places and so on."""

    calendar: Texts = Field(min_length=1)
    but: Texts = Field(default=[], alias="except")
    summary: Texts = []
    category: Texts = []
    location: Texts = []
    attendee: Texts = []
    uid: Texts = []
    free: bool = False
    outside: bool = False

    def selector(self, added: Sequence[str]) -> Selector:
        """The library's form of it. `added` are the calendars that @added stands for."""
        names = [name for given in self.calendar for name in (added if given == ADDED else [given])]
        names = [name for name in names if name not in self.but]
        fields = (self.summary, self.category, self.location, self.attendee, self.uid)
        summary, category, location, attendee, uid = map(tuple, fields)
        return Selector(tuple(names), summary, category, location, attendee, uid, self.free, self.outside)


def _as_mapping(value: object) -> object:
    return {"calendar": value} if isinstance(value, str | list) else value


OneSelector = Annotated[
    SelectorDefinition, BeforeValidator(_as_mapping, json_schema_input_type=SelectorDefinition | str)
]
Selectors = Annotated[
    list[OneSelector],
    Field(min_length=1),
    BeforeValidator(listed, json_schema_input_type=list[OneSelector] | OneSelector),
]


def is_cron(schedule: str) -> bool:
    """Whether a rule's `schedule` is a cron expression, and not a duration."""
    return schedule.startswith("@") or "*" in schedule or len(schedule.split()) >= 5


def _check_schedule(text: str) -> None:
    if is_cron(text):
        parse_schedule(text, "debian")
    elif not parse_duration(text):
        raise ValueError("this must be longer than 0")


class Selecting(Definition):
    """A definition that holds selectors: a rule or a gate."""

    def selectors(self) -> Iterator[tuple[tuple[str | int, ...], SelectorDefinition]]:
        """Its selectors, each with the path of keys that leads to it."""
        for key, value in self:
            if isinstance(value, SelectorDefinition):
                yield (key,), value
            elif isinstance(value, list):
                yield from (((key, index), selector) for index, selector in enumerate(value))

    def calendar_names(self, added: Sequence[str] = ()) -> list[str]:
        """The calendars that it looks at, each once."""
        selectors = [definition.selector(added) for _, definition in self.selectors()]
        return list(dict.fromkeys(name for selector in selectors for name in selector.calendars))


class RuleDefinition(Selecting):
    """A rule of exactly one kind, with the options that go with that kind."""

    never: Selectors | None = None
    gap: Duration | None = None
    per: Per | None = None
    each: OneSelector | None = None
    inside: OneSelector | None = None
    covered: OneSelector | None = None
    at_most: int | None = Field(default=None, ge=0)
    of: Selectors | None = None
    together: Selectors | None = None
    lasting: Duration | None = Field(default=None, alias="for")
    every: PositiveDuration | None = None
    total: PositiveDuration | None = None
    horizon: PositiveDuration | None = None
    schedule: Annotated[str, checked_by(_check_schedule)] | None = None
    warn_before: PositiveDuration | None = None
    hide_titles: bool = False

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self.only_with(self.kind, _OPTIONS)
        for key, needed in ("each", "inside"), ("at_most", "of"), ("total", "every"):
            if getattr(self, key) is not None and getattr(self, needed) is None:
                refuse(needed, f"this is required with {key}")
        if self.total and self.every and parse_duration(self.total) > parse_duration(self.every):
            refuse("total", "this cannot be longer than every")
        if self.never and any(selector.outside for selector in self.never) and (self.per or len(self.never) == 1):
            refuse("never", "here `outside` needs a second selector, and cannot go with per")
        if self.of and self.per and (len(self.of) > 1 or self.of[0].outside):
            refuse("per", "with at_most, this needs a single selector without `outside`")
        return self

    @property
    def kind(self) -> str:
        """The key that says which kind of rule it is."""
        return self.one_of(*_KINDS)

    def check(
        self,
        name: str,
        calendars: Mapping[str, Calendar],
        since: datetime,
        tz: str,
        *,
        until: datetime | None = None,
        added: Sequence[str] = (),
        max_conflicts: int = MAX_CONFLICTS,
    ) -> RuleResult:
        """Decides it. A duration of its own that can be read in two ways blocks the all-clear."""
        result = check_rule(self.rule(added), calendars, since=since, until=until, tz=tz, max_conflicts=max_conflicts)
        return with_warnings(result, self.doubts(name))

    def doubts(self, name: str) -> list[Notice]:
        """A warning for each of its durations that can be read in two ways, such as 1M."""
        durations = {key: value for key, value in self.stored().items() if key in ("horizon", *_OPTIONS)}
        return duration_doubts(f"the rule {name}", durations)

    def rule(self, added: Sequence[str] = ()) -> Rule:
        """The library's form of it."""
        selectors = tuple(definition.selector(added) for _, definition in self.selectors())
        horizon = _duration(self.horizon)
        if self.never:
            return Never(selectors, _duration(self.gap) or timedelta(0), self.per, horizon)
        if self.each:
            return Inside(selectors[0], selectors[1], horizon)
        if self.covered:
            return Covered(selectors[0], horizon)
        if self.at_most is not None:
            return AtMost(self.at_most, selectors, horizon, self.per)
        lasting = _duration(self.lasting) or timedelta(0)
        return Together(selectors, lasting, _duration(self.every), _duration(self.total), horizon)


def rule_of_options(
    calendars: list[str], gap: str | None, per: Per | None, between: bool, include_free: bool, at_most: int | None
) -> dict[str, RuleDefinition]:
    """The rule that the options of `check` amount to, under its name."""
    sides = [[name] for name in calendars] if between else [calendars]
    selectors = [SelectorDefinition.model_construct(calendar=side, free=include_free) for side in sides]
    if at_most is None:
        return {"conflicts": RuleDefinition.parse({"never": selectors, "gap": gap, "per": per})}
    return {"at-most": RuleDefinition.parse({"at_most": at_most, "of": selectors, "gap": gap, "per": per})}


class GateDefinition(Selecting):
    """It is open while `open` is in progress and `closed` is not."""

    open: Selectors | None = None
    closed: Selectors | None = None

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.open and not self.closed:
            refuse("open", "a gate needs open, closed or both")
        return self

    def gate(self, added: Sequence[str] = ()) -> Gate:
        """The library's form of it."""
        opening = tuple(definition.selector(added) for definition in self.open or ())
        closing = tuple(definition.selector(added) for definition in self.closed or ())
        return Gate(opening, closing)


def _duration(text: str | None) -> timedelta | None:
    return None if text is None else parse_duration(text)
