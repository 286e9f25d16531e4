"""`coincide plan`."""

import sys
from contextlib import redirect_stdout
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from service.cli import apply, options
from service.cli.output import REFUSED, cut, print_json, print_warnings, progress, say, span_text

if TYPE_CHECKING:
    from calendars import Plan
    from service.cli.inputs import Inputs
    from service.plans.answer import MoveJson, PlanJson
    from service.plans.changed_files import ChangedFile
    from service.wire_types import SpanJson

_EXIT_STATUS = {"clear": 0, "partial": 1, "unknown": 3}
_MOST_MOVES = 100


@dataclass(frozen=True)
class _Result:
    """`changed` is empty unless the files were asked for, and `diff` is None unless that was."""

    plan: "Plan"
    inputs: "Inputs"
    changed: "list[ChangedFile]"
    diff: str | None
    reach: str

    def as_json(self) -> dict[str, Any]:
        from service.plans.answer import plan_json

        answer: dict[str, Any] = dict(plan_json(self.plan))
        if self.diff is not None:
            answer["diff"] = self.diff
        return answer

    def print(self, show_all: bool) -> None:
        from service.plans.answer import plan_json

        print_warnings(self.plan.warnings, show_all)
        if self.diff is not None:
            _print_diff(self.diff)
        _print_plan(plan_json(self.plan), self.reach, show_all, with_moves=self.diff is None)


@click.command()
@options.question
@options.move_limits("auto")
@click.option("--keep", multiple=True, metavar="PATTERN", help="Never move what has such a title or UID.")
@click.option("--move", multiple=True, metavar="CALENDAR", help="Change only this calendar.")
@click.option("--rooms", is_flag=True, help="Also try the calendar's other rooms.")
@click.option("--seconds", type=float, default=30, show_default=True, help="Then take the best plan so far.")
@click.option("--diff", is_flag=True, help="Print the changes to the files.")
@click.option(
    "--write", "folder", type=click.Path(path_type=Path), metavar="DIR", help="Write the changed inputs there."
)
@click.option("--apply", "applies", is_flag=True, help="Make the changes in the config's CalDAV calendars.")
@apply.yes
@options.output_format()
@options.show_all
def plan(folder: Path | None, applies: bool, yes: bool, output: str, show_all: bool, **asked: Any) -> None:
    """Find the fewest moves that clear a schedule forever."""
    if applies and not asked["config"]:
        raise click.UsageError("--apply needs --config, with a caldav: calendar.")
    if applies and folder:
        raise click.UsageError("Give either --write or --apply.")
    if yes and not applies:
        raise click.UsageError("--yes goes only with --apply.")
    result = _planned(asked, needs_files=applies or bool(folder))
    if folder:
        _write(result.inputs, result.changed, folder)
    if applies and output == "json":
        _apply_with_json(result, asked["config"], yes)
    elif applies:
        _apply(result, asked["config"], yes, {})
    elif output == "json":
        print_json(result.as_json())
    else:
        result.print(show_all)
        _print_next_steps(result, is_written=bool(folder))
    raise SystemExit(_EXIT_STATUS[result.plan.status])


def _planned(asked: dict[str, Any], *, needs_files: bool) -> _Result:
    from service.cli.question import Question
    from service.plans.asking import PlanOptions, Task
    from service.plans.changed_files import changes_of, repaired
    from service.plans.diff import diff_of

    wants_diff = asked.pop("diff")
    given = {key: asked.pop(key) for key in PlanOptions.model_fields}
    plan_options = PlanOptions.parse(given | {"keep": list(given["keep"]), "move": list(given["move"])})
    question = Question(**asked)
    if question.rules:
        raise click.UsageError("A plan keeps to every rule of the config. Use --move to narrow it.")
    with progress() as step:
        inputs, rules = question.as_rules(step, with_all_calendars=True)
        calendars = {calendar.name: calendar for calendar in inputs.calendars}
        since, until = question.range_in(inputs.input_tz)
        task = Task(rules, calendars, since, until, inputs.output_tz, remarks=inputs.unread)
        found = task.plan(plan_options, lambda done, total: step(f"Planning: part {done + 1:,} of {total:,}"))
        step("Writing")
        changes = changes_of(found) if needs_files or wants_diff else []
        changed = repaired(task, inputs.sources, changes, datetime.now(UTC))
    diff = diff_of(changed, inputs.paths) if wants_diff else None
    return _Result(found, inputs, changed, diff, "in the range checked" if task.until else "forever")


def _write(inputs: "Inputs", changed: "list[ChangedFile]", folder: Path) -> None:
    """Writes every input into the folder, with those changes."""
    from service.cli.inputs import config_inputs
    from service.plans.folder.copies import config_copies, file_copies
    from service.plans.folder.writing import write_into

    config = inputs.config
    if config and config.path:
        copies = config_copies(
            config,
            inputs.sources,
            changed,
            folder,
            lambda names: config_inputs(config, names, None, lambda _: None).sources,
        )
    else:
        copies = file_copies(inputs.sources, changed, folder)
    write_into(folder, copies)


def _apply_with_json(result: _Result, config: Path, yes: bool) -> None:
    """Standard output gets the JSON, whatever comes of it, and nothing else."""
    answer = result.as_json() | {"applied": False, "saved": None}
    try:
        with redirect_stdout(sys.stderr):
            _apply(result, config, yes, answer)
    finally:
        print_json(answer)


def _apply(result: _Result, config: Path, yes: bool, answer: dict[str, Any]) -> None:
    """Notes in `answer` what came of it."""
    calendars = apply.calendars_to_apply(result.inputs, result.changed) if result.changed else []
    # Nobody should agree to a move that was cut from the list.
    result.print(show_all=True)
    if not calendars:
        return
    outcome = apply.ask_and_apply(calendars, config, yes)
    answer.update(applied=not outcome.failure, saved=str(outcome.folder))
    if outcome.failure:
        raise SystemExit(REFUSED)


def _print_next_steps(result: _Result, *, is_written: bool) -> None:
    """Says how to make the moves in calendars that live on a server."""
    from service.plans.answer import plan_json
    from service.plans.todo import IMPORT_WARNING, todo_text

    moves = plan_json(result.plan)["moves"]
    by_hand = [move for move in moves if _kind_of(result.inputs, move["calendar"]) == "url"]
    if by_hand:
        for line in ["", *todo_text(by_hand).split("\n")]:
            say(line)
        if is_written:
            click.echo(f"Warning: {IMPORT_WARNING}", err=True)
    elif moves and all(_kind_of(result.inputs, move["calendar"]) == "caldav" for move in moves):
        say("Nothing was changed. Add --apply to make these moves on the server.")


def _kind_of(inputs: "Inputs", calendar: str) -> str:
    """Such as "url" or "caldav": the key that names its source in a config."""
    if inputs.config:
        return inputs.config.values.calendars[calendar].kind
    return "file" if inputs.sources[calendar].path or calendar == "stdin" else "url"


def _print_diff(diff: str) -> None:
    """A pipe gets it exactly, for `patch`. click would take escape sequences out."""
    from service.plans.diff import for_display

    sys.stdout.write(for_display(diff) if sys.stdout.isatty() else diff)


def _print_plan(answer: "PlanJson", reach: str, show_all: bool, *, with_moves: bool) -> None:
    from service.plans.sentences import clash_words, verdict_words

    if with_moves:
        for number, move in enumerate(cut(answer["moves"], show_all, "moves", _MOST_MOVES), 1):
            _print_move(number, move)
    for clash in cut(answer["remaining"], show_all, "left"):
        say(f"Left: {clash_words(clash)}")
    say(verdict_words(answer, reach), bold=True)


def _print_move(number: int, move: "MoveJson") -> None:
    from service.plans.sentences import ends_words, move_words

    line = f"{move['file']}:{move['line']}" if move["line"] else move["file"]
    where = move["organizer"] or line
    room = f" in {move['old_location']}" if move["old_location"] and not move["location"] else ""
    say(f"{number}. Move “{move['summary'] or move['uid']}”{room} {move_words(move)} ({where})", bold=True)
    if move["shift_minutes"]:
        say(f"   from  {move['old_schedule'] or _span_words(move['before'])}")
        say(f"   to    {move['schedule'] or _span_words(move['after'])}")
    say(f"   {ends_words(move)}")


def _span_words(span: "SpanJson") -> str:

    return span_text(datetime.fromisoformat(span["start"]), datetime.fromisoformat(span["end"]))
