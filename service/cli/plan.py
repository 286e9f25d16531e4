"""`coincide plan`."""

import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from service.cli import options
from service.cli.output import cut, print_json, print_warnings, progress, say

if TYPE_CHECKING:
    from service.plans.answer import PlanJson
    from service.wire_types import SpanJson

_EXIT_STATUS = {"clear": 0, "partial": 1, "unknown": 3}
_MOST_MOVES = 100


@click.command()
@options.question
@options.leeway("auto")
@click.option("--keep", multiple=True, metavar="PATTERN", help="Never move what has such a title or UID.")
@click.option("--move", multiple=True, metavar="CALENDAR", help="Change only this calendar.")
@click.option("--rooms", is_flag=True, help="Also try the calendar's other rooms.")
@click.option("--seconds", type=float, default=30, show_default=True, help="Then take the best plan so far.")
@click.option("--diff", is_flag=True, help="Print the changes to the files.")
@click.option(
    "--write", "folder", type=click.Path(path_type=Path), metavar="DIR", help="Write the changed inputs there."
)
@options.output_format()
@options.show_all
def plan(diff: bool, folder: Path | None, output: str, show_all: bool, **asked: Any) -> None:
    """Find the fewest moves that clear a schedule forever."""
    from service.cli.plan_files import write_inputs
    from service.cli.question import Question
    from service.plans.answer import plan_json
    from service.plans.asking import PlanOptions, Task
    from service.plans.diff import diff_of
    from service.plans.repair import changes_of, repaired

    given = {key: asked.pop(key) for key in PlanOptions.model_fields}
    wishes = PlanOptions.parse(given | {"keep": list(given["keep"]), "move": list(given["move"])})
    question = Question(**asked)
    if question.rules:
        raise click.UsageError("A plan keeps to every rule of the config. Use --move to narrow it.")
    with progress() as step:
        inputs, rules = question.as_rules(step)
        calendars = {calendar.name: calendar for calendar in inputs.calendars}
        task = Task(rules, calendars, *question.range_in(inputs.input_tz), inputs.output_tz)
        found = task.plan(wishes, lambda done, total: step(f"Planning: part {done + 1:,} of {total:,}"))
        step("Writing")
        changed = repaired(task, inputs.sources, changes_of(found), datetime.now(UTC)) if diff or folder else []
        if folder:
            write_inputs(inputs, changed, folder)
    answer, reach = plan_json(found), "in the range checked" if task.until else "forever"
    if output == "json":
        print_json({**answer, "diff": diff_of(changed, inputs.paths)} if diff else answer)
    else:
        print_warnings(found.warnings, show_all)
        if diff:
            _print_diff(diff_of(changed, inputs.paths))
        _print_plan(answer, reach, show_all, with_moves=not diff)
    raise SystemExit(_EXIT_STATUS[found.status])


def _print_diff(diff: str) -> None:
    """A pipe gets it exactly, for `patch`. click would take escape sequences out."""
    from service.plans.diff import for_display

    sys.stdout.write(for_display(diff) if sys.stdout.isatty() else diff)


def _print_plan(answer: "PlanJson", reach: str, show_all: bool, *, with_moves: bool) -> None:
    from service.plans.answer import clash_words, ends_words, move_words, verdict_words

    for number, move in enumerate(cut(answer["moves"] * with_moves, show_all, "moves", _MOST_MOVES), 1):
        where = move["organizer"] or (f"{move['file']}:{move['line']}" if move["line"] else move["file"])
        room = f" in {move['old_location']}" if move["old_location"] and not move["location"] else ""
        say(f"{number}. Move “{move['summary'] or move['uid']}”{room} {move_words(move)} ({where})", bold=True)
        if move["shift_minutes"]:
            say(f"   from  {move['old_schedule'] or _span_words(move['before'])}")
            say(f"   to    {move['schedule'] or _span_words(move['after'])}")
        say(f"   {ends_words(move)}")
    for clash in cut(answer["remaining"], show_all, "left"):
        say(f"Left: {clash_words(clash)}")
    say(verdict_words(answer, reach), bold=True)


def _span_words(span: "SpanJson") -> str:
    from calendars.time import wall_of
    from calendars.words import wall_span_words

    start, end = datetime.fromisoformat(span["start"]), datetime.fromisoformat(span["end"])
    return f"{wall_span_words(wall_of(start), wall_of(end))} ({start.tzname()})"
