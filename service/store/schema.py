"""Runs the Alembic migrations that ship in the package."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from service.errors import SetupError


def alembic_config(connection: Connection) -> Config:
    """Points Alembic at our migrations, and hands them that connection."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    return config


def revision_of(connection: Connection) -> str | None:
    """The last migration that the database has had, or None if it is new."""
    return MigrationContext.configure(connection).get_current_revision()


def migrate(connection: Connection, revision: str = "head") -> None:
    """Upgrades the database to that revision. Raises `SetupError` if a newer release made it."""
    config = alembic_config(connection)
    known = {None, "head", *(script.revision for script in ScriptDirectory.from_config(config).walk_revisions())}
    if not {revision_of(connection), revision} <= known:
        raise SetupError("the database was made by a newer release of Coincide; upgrade this one")
    command.upgrade(config, revision)
