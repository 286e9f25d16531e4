"""`coincide serve`, and the commands that look after its data."""

from pathlib import Path

import click

from service.cli import options
from service.cli.output import print_json, say

_config = click.option("--config", type=click.Path(path_type=Path), help="The config.yaml. None is needed.")
_data = click.option("--data", type=click.Path(path_type=Path), help="The folder for the database.  [default: data]")


@click.command()
@_config
@_data
@click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
@click.option("--port", type=click.IntRange(0, 65535), help="The port; 0 takes a free one.  [default: 8080]")
def serve(config: Path | None, data: Path | None, host: str | None, port: int | None) -> None:
    """Run the service: pages, API, feeds, scheduled checks and alerts."""
    from service.config.file import load_config
    from service.server import run

    run(load_config(config), data, host, port)


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@_config
@_data
@options.output_format()
def backup(file: Path, config: Path | None, data: Path | None, output: str) -> None:
    """Write all that the service has stored to FILE. It may be running."""
    from service.config.file import load_config
    from service.store.backup import write_backup
    from service.store.database import database_url

    write_backup(database_url(load_config(config), data), file)
    _done(output, f"Wrote {file}. It holds secrets: keep it private.", {"file": str(file)})


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@_config
@_data
@options.output_format()
def restore(file: Path, config: Path | None, data: Path | None, output: str) -> None:
    """Fill a new, empty database from a backup."""
    from service.config.file import load_config
    from service.store.backup import restore_backup
    from service.store.database import database_url

    restore_backup(file, database_url(load_config(config), data))
    _done(output, f"Restored {file}.", {"file": str(file)})


@click.command()
@_config
@_data
@options.output_format()
def token(config: Path | None, data: Path | None, output: str) -> None:
    """Replace a lost admin token, and print the new one."""
    from service.config.file import load_config
    from service.store.database import Database, database_url
    from service.web.access.tokens import replace_admin_token

    with Database(database_url(load_config(config), data), must_exist=True) as database:
        secret = replace_admin_token(database)
    _done(output, secret, {"token": secret})


def _done(output: str, text: str, value: dict[str, str]) -> None:
    if output == "json":
        print_json(value)
    else:
        say(text)
