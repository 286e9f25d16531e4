"""`coincide suggest`."""

from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from service.cli import options
from service.cli.output import EXIT_STATUS, print_json, print_warnings, progress, say

if TYPE_CHECKING:
    from calendars import Notice, Suggestion
    from calendars.model import Per
    from service.cli.inputs import Inputs

_MOST_SUGGESTIONS = 5


class _Request(NamedTuple):
    """The command's own options, as they were typed."""

    uid: str
    step: str
    within: str
    hours: str
    since: str | None
    gap: str | None
    per: "Per | None"
    include_free: bool

    @property
    def has_own_question(self) -> bool:
        """Whether it says itself what counts as a conflict, in place of a config's rules."""
        return bool(self.gap or self.per or self.include_free)


@click.command()
@options.files
@options.config
@click.option("--uid", required=True, help="The series to move.")
@options.move_limits("any")
@options.since
@options.tz
@options.read_flags
@options.gap
@options.per
@options.include_free
@options.output_format()
def suggest(output: str, **arguments: Any) -> None:
    """Find the nearest shifts that make a series clear forever, or that keep to the rules of a config."""
    from service.cli.inputs import load_inputs
    from service.times import parse_moment
    from service.wire import suggestions_json

    given = options.InputOptions.taken_from(arguments)
    request = _Request(**arguments)
    with progress() as show_progress:
        inputs = load_inputs(given, show_progress)
        show_progress("Trying shifts")
        start = parse_moment(request.since, inputs.input_tz)
        keeps_rules = bool(inputs.config and inputs.config.values.rules) and not request.has_own_question
        found = _under_rules(request, inputs, start) if keeps_rules else _clear_of_all(request, inputs, start)
    warnings = _warnings(request, inputs, start)
    in_doubt = any(warning.blocks_all_clear for warning in warnings)
    if output == "json":
        print_json(suggestions_json(found, warnings))
    else:
        print_warnings(warnings)
        say(_heading(request, found, keeps_rules=keeps_rules, in_doubt=in_doubt), bold=True)
        _print_suggestions(found)
    if not found:
        raise SystemExit(EXIT_STATUS["violated"])
    raise SystemExit(EXIT_STATUS["unknown" if in_doubt else "ok"])


def _under_rules(request: _Request, inputs: "Inputs", start: datetime) -> "list[Suggestion]":
    from calendars.model import copies_in, meeting_named
    from calendars.repair import AllowedMoves, suggest_under_rules
    from calendars.time import scope_of, seconds_of
    from service.times import parse_duration

    assert inputs.config is not None, "only a config has rules"
    step = seconds_of(parse_duration(request.step))
    within = seconds_of(parse_duration(request.within))
    rules = [definition.rule() for definition in inputs.config.values.rules.values()]
    copies = copies_in(meeting_named(inputs.calendars, request.uid))
    allowed = AllowedMoves(step, within, request.hours)
    scope = scope_of(start, None, inputs.output_tz)
    return suggest_under_rules(copies, rules, inputs.by_name, scope, allowed, _MOST_SUGGESTIONS)


def _clear_of_all(request: _Request, inputs: "Inputs", start: datetime) -> "list[Suggestion]":
    import calendars
    from service.times import parse_duration

    return calendars.suggest(
        inputs.calendars,
        request.uid,
        since=start,
        gap=parse_duration(request.gap or "0"),
        step=parse_duration(request.step),
        within=parse_duration(request.within),
        tz=inputs.output_tz,
        per=request.per,
        include_free=request.include_free,
        hours=request.hours,
    )


def _warnings(request: _Request, inputs: "Inputs", start: datetime) -> "list[Notice]":
    from calendars.conflicts import warnings_in_check
    from calendars.time import scope_of
    from service.times import duration_doubts, parse_duration

    scope = scope_of(start, None, None, parse_duration(request.gap or "0"))
    warnings = warnings_in_check(inputs.calendars, scope, request.per, include_free=request.include_free)
    return warnings + duration_doubts("the command", {"--gap": request.gap})


def _heading(request: _Request, found: "list[Suggestion]", *, keeps_rules: bool, in_doubt: bool) -> str:
    if not found:
        return f"No shift within {request.within} leaves it clear and still to come."
    if in_doubt:
        return "Clear of the events that could be read:"
    return "Within the rules forever:" if keeps_rules else "Clear of all the others forever:"


def _print_suggestions(found: "list[Suggestion]") -> None:
    from calendars.time import seconds_of, wall_of
    from calendars.words import shift_words, wall_words

    for suggestion in found:
        when = f"{wall_words(wall_of(suggestion.start))} ({suggestion.start.tzname()})"
        say(f"  {shift_words(seconds_of(suggestion.shift)):28} next on {when}")
