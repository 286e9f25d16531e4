"""The `coincide` command. Each command imports what it needs only when it runs, so that all start quickly."""

import gc
import io
import os
import sys
from contextlib import suppress
from typing import Any

import click

from calendars.errors import CoincideError
from service.cli import apply, check, expand, explain, gate, plan, serve, solve, suggest
from service.cli.output import REFUSED, printable


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except CoincideError as error:
            click.echo(f"Error: {printable(str(error))}", err=True)
            ctx.exit(REFUSED)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="coincide")
def main() -> None:
    """Tells whether recurring calendar events will ever collide.

    \b
    Exit status: 0 all clear, 1 a conflict or violation,
    2 bad usage or refused input, 3 nothing found but not proved clear.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


for _command in (
    check.check, expand.expand, explain.explain, solve.solve, suggest.suggest, plan.plan, apply.undo, gate.gate,
    serve.serve, serve.backup, serve.restore, serve.token,
):  # fmt: skip
    main.add_command(_command)


def run() -> None:
    """The installed command. A check's many objects are not freed one by one, which would take a tenth of its time."""
    try:
        main()
    except SystemExit as leaving:
        if gc.isenabled() or not isinstance(leaving.code, int):
            raise
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(leaving.code)
        raise
