"""A backup is an SQLite file with every table, whichever database it came from or goes to."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import URL, Connection, MetaData, func, select

from service.errors import SetupError
from service.store.database import Database, explaining, open_engine, sqlite_url, with_snapshots
from service.store.schema import migrate, revision_of
from service.store.tables import Base


def write_backup(url: URL, file: Path) -> None:
    """One snapshot, at the schema that the database has: a backup must not be what upgrades it."""
    if file.exists():
        raise SetupError(f"{file} exists already; choose a new name")
    with _folder_beside(file) as folder, explaining("cannot make the backup"):
        with _transaction(url, must_exist=True) as source, _transaction(sqlite_url(folder / "backup")) as copy:
            migrate(copy, _revision(source, "the database"))
            _copy(source, copy)
        (folder / "backup").replace(file)


def restore_backup(file: Path, url: URL) -> None:
    """Fills an empty database. It upgrades a copy of the backup to today's schema, and leaves the file as it is."""
    with TemporaryDirectory() as folder, explaining(f"cannot restore {file}"):
        try:
            copy_url = sqlite_url(shutil.copyfile(file, Path(folder) / "backup"))
        except OSError as error:
            raise SetupError(f"cannot read {file}: {error.strerror}") from None
        with _transaction(copy_url) as source, Database(url) as database, database.writing() as session:
            _revision(source, str(file))
            migrate(source)
            if any(session.scalar(select(func.count()).select_from(table)) for table in Base.metadata.sorted_tables):
                raise SetupError("the database is not empty; restore into a new data folder or a new database")
            _copy(source, session.connection())


def _revision(connection: Connection, what: str) -> str:
    revision = revision_of(connection)
    if revision is None:
        raise SetupError(f"{what} holds no Coincide data")
    return revision


@contextmanager
def _folder_beside(file: Path) -> Iterator[Path]:
    try:
        with TemporaryDirectory(dir=file.parent) as folder:
            yield Path(folder)
    except OSError as error:
        raise SetupError(f"cannot write {file}: {error.strerror}") from None


@contextmanager
def _transaction(url: URL, *, must_exist: bool = False) -> Iterator[Connection]:
    engine = open_engine(url, must_exist=must_exist)
    try:
        with with_snapshots(engine).begin() as connection:
            yield connection
    finally:
        engine.dispose()


def _copy(source: Connection, target: Connection) -> None:
    sources = MetaData()
    sources.reflect(source)
    targets = MetaData()
    targets.reflect(target)
    for name, table in targets.tables.items():
        if name == "alembic_version":
            continue
        # Counters only give the order. Leaving them to the target keeps PostgreSQL's sequences in step.
        counter = table.autoincrement_column
        columns = [column for column in sources.tables[name].c if counter is None or column.name != counter.name]
        query = select(*columns).order_by(*sources.tables[name].primary_key)
        for rows in source.execute(query.execution_options(yield_per=50)).mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in rows])
