"""`coincide plan --apply` and `coincide undo`."""

import os
import shlex
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from service.cli.output import REFUSED, printable, progress
from service.errors import DefinitionError

if TYPE_CHECKING:
    from service.cli.inputs import Inputs
    from service.config.file import Config
    from service.plans.caldav.applying import Outcome, Planned, Remote
    from service.plans.changed_files import ChangedFile

yes = click.option("--yes", is_flag=True, help="Do not ask before changing the calendar.")


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--config", required=True, type=click.Path(path_type=Path), help="The config.yaml that was planned with.")
@yes
def undo(folder: Path, config: Path, yes: bool) -> None:
    """Put back the events that `plan --apply` saved in DIR."""
    from service.config.file import load_config
    from service.plans.caldav import applying

    remotes = _caldav_calendars(load_config(config))
    for label in applying.events_in(folder):
        click.echo(printable(f"Put back {label}"))
    _ask("Put these events back?", yes)
    with _noting_signals() as was_signalled, progress() as step:
        step("Writing")
        outcome = applying.undo(folder, list(remotes.values()), was_signalled)
    _report(outcome, config)
    raise SystemExit(REFUSED if outcome.failure else 0)


def calendars_to_apply(inputs: "Inputs", changed: "Sequence[ChangedFile]") -> "list[Planned]":
    """All CalDAV calendars of the plan. Raises a `CoincideError` if the changes cannot be made in them."""
    from service.plans.caldav.applying import planned_calendars, require_applicable
    from service.sources.source import only_content

    assert inputs.config, "--apply goes with --config"
    remotes = _caldav_calendars(inputs.config)
    for file in changed:
        if file.calendar not in remotes:
            raise DefinitionError(
                f"the plan moves something in {file.calendar}, which is not a CalDAV calendar. Nothing was changed. "
                "Name the CalDAV calendars with --move, or leave out --apply"
            )
    contents = {name: only_content(source.files) for name, source in inputs.sources.items() if name in remotes}
    calendars = planned_calendars(remotes, contents, changed)
    require_applicable(calendars)
    return calendars


def ask_and_apply(calendars: "list[Planned]", config: Path, yes: bool) -> "Outcome":
    """Asks whether to make the changes that have just been shown, makes them, and says what came of it."""
    from service.plans.caldav.applying import apply

    names = ", ".join(planned.remote.name for planned in calendars if planned.repaired)
    _ask(f"Make these changes in {names}?", yes)
    with _noting_signals() as was_signalled, progress() as step:
        step("Writing")
        outcome = apply(calendars, _backups(), was_signalled)
    _report(outcome, config)
    return outcome


def _caldav_calendars(config: "Config") -> "dict[str, Remote]":
    from service.net.http import Http
    from service.plans.caldav.applying import Remote

    definitions = config.values.calendars.items()
    return {name: Remote(name, definition, Http()) for name, definition in definitions if definition.caldav}


def _backups() -> Path:
    state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(state, "coincide", "undo").absolute()


def _ask(question: str, yes: bool) -> None:
    from service.plans.caldav.applying import ATTENDEE_WARNING

    click.echo(f"Warning: {ATTENDEE_WARNING}", err=True)
    if yes:
        return
    if not (sys.stdin and sys.stdin.isatty()):
        raise DefinitionError("there is no terminal to ask on, so nothing was changed. Add --yes to make the changes")
    click.echo(f"{printable(question)} [y/N] ", nl=False, err=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise DefinitionError("you did not answer yes, so nothing was changed")


@contextmanager
def _noting_signals() -> Iterator[Callable[[], bool]]:
    """Ctrl-C, a kill or a closed terminal must cut off neither a write nor the putting back.

    Yields a function that tells whether one of them has come.
    """
    received: list[int] = []
    earlier_handlers = {}
    for number in signal.Signals:
        if number.name in ("SIGINT", "SIGTERM", "SIGHUP") and signal.getsignal(number) != signal.SIG_IGN:
            earlier_handlers[number] = signal.signal(number, lambda caught, _: received.append(caught))
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)


def _report(outcome: "Outcome", config: Path) -> None:
    lines = outcome.sentences()
    command = shlex.join(["coincide", "undo", str(outcome.folder), "--config", str(config.absolute())])
    if not outcome.failure:
        lines.append(f"To undo it, run: {command}")
    elif outcome.left or outcome.is_unanswered:
        lines.append(f"To try again to put it back, run: {command}")
    for line in lines:
        click.echo(printable(line), err=bool(outcome.failure))
