"""What `check` and `plan` are asked: which calendars, and which rules they must keep."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from service.cli.inputs import Inputs, config_inputs, load_inputs, with_other_calendars
from service.cli.options import InputOptions, ReadFlags
from service.cli.output import ShowProgress
from service.errors import DefinitionError
from service.times import parse_moment

if TYPE_CHECKING:
    from calendars.model import Per
    from service.config.file import Config
    from service.config.rule import RuleDefinition


@dataclass(frozen=True)
class Question:
    """The options of `check` or `plan`. Raises `click.UsageError` for those that cannot go together."""

    files: tuple[str, ...]
    config: Path | None
    rules: tuple[str, ...]
    since: str | None
    until: str | None
    tz: str | None
    flags: ReadFlags
    gap: str | None
    per: "Per | None"
    between: bool
    include_free: bool
    at_most: int | None

    def __post_init__(self) -> None:
        has_own_rule = self.gap or self.per or self.between or self.include_free or self.at_most is not None
        if self.config and not self.files and has_own_rule:
            raise click.UsageError("With --config, each rule has its own gap, per, limit and selectors.")
        if self.rules and not self.config:
            raise click.UsageError("--rule needs --config.")
        if self.at_most is not None and (self.gap or self.between):
            raise click.UsageError("--at-most cannot go with --gap or --between.")

    def range_in(self, tz: str) -> tuple[datetime, datetime | None]:
        """--from and --until, read in that zone. With no end, it is forever."""
        since = parse_moment(self.since, tz)
        until = parse_moment(self.until, tz) if self.until else None
        return since, until

    def inputs(self, show_progress: ShowProgress) -> Inputs:
        """Reads the calendars that were given."""
        return load_inputs(
            InputOptions(self.files, self.config, self.tz, self.flags), show_progress, between=self.between
        )

    def as_rules(
        self, show_progress: ShowProgress, *, with_all_calendars: bool = False
    ) -> "tuple[Inputs, dict[str, RuleDefinition]]":
        """The rules of the config, or the one that the options amount to.

        Of a config, only the calendars that its rules name are read, unless `with_all_calendars`.
        """
        from service.config.file import load_config
        from service.config.rule import rule_of_options

        if self.config and not self.files:
            inputs, rules = self._from_config(load_config(self.config), show_progress)
            if with_all_calendars:
                inputs = with_other_calendars(inputs, self.tz, show_progress, self.flags)
            return inputs, rules
        inputs = self.inputs(show_progress)
        names = [calendar.name for calendar in inputs.calendars]
        return inputs, rule_of_options(names, self.gap, self.per, self.between, self.include_free, self.at_most)

    def _from_config(self, config: "Config", show_progress: ShowProgress) -> "tuple[Inputs, dict[str, RuleDefinition]]":
        for name in self.rules:
            config.require_name("rules", name, config.values.rules)
        rules = {name: config.values.rules[name] for name in self.rules or config.values.rules}
        if not rules:
            raise DefinitionError(f"{self.config} has no rules to check")
        for name, rule in rules.items():
            config.require_calendars("rules", name, rule)
        needed = dict.fromkeys(name for rule in rules.values() for name in rule.calendar_names())
        return config_inputs(config, needed, self.tz, show_progress, self.flags), rules
