"""Opens the database, and gives out transactions and locks."""

import hashlib
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any, Self

from sqlalchemy import URL, Connection, Engine, case, create_engine, event, func, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlalchemy.orm import Session

from service.config.base import from_environment
from service.config.file import Config
from service.errors import SetupError
from service.store.schema import migrate

# For a transaction that holds a lock: the server frees it within a minute if we vanish, and never because we are busy.
_WHILE_LOCKED = {
    "tcp_keepalives_idle": 20,
    "tcp_keepalives_interval": 10,
    "tcp_keepalives_count": 3,
    "idle_in_transaction_session_timeout": 0,
    "transaction_timeout": 0,
}
# Sets those that this version of PostgreSQL has, until the transaction ends.
_SET_WHILE_LOCKED = [
    case((func.current_setting(name, True).is_not(None), func.set_config(name, str(value), True)))
    for name, value in _WHILE_LOCKED.items()
]


def data_folder(config: Config, data: Path | None) -> Path:
    """Where the service keeps its files. `data` is the folder that was given on the command line."""
    if data is not None:
        return data
    if config.values.server.data:
        return config.folder / config.values.server.data
    return Path("data")


def database_url(config: Config, data: Path | None) -> URL:
    """That of COINCIDE_DATABASE, or else of the config, or else of an SQLite file in the data folder."""
    given = os.environ.get("COINCIDE_DATABASE") or from_environment(config.values.server.database or "")
    if not given:
        return sqlite_url(data_folder(config, data) / "coincide.db")
    try:
        url = make_url(given)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgres", "postgresql"):
        raise SetupError(
            "the database must be a URL like postgresql://user:password@host/name; leave it out for SQLite"
        )
    return url.set(drivername="postgresql+psycopg")


def sqlite_url(path: Path) -> URL:
    """The URL of that file, by its absolute path."""
    return URL.create("sqlite", database=str(path.resolve()))


def open_engine(url: URL, *, must_exist: bool = False) -> Engine:
    """An engine for either database. A missing SQLite file is made, for its owner only, unless it `must_exist`."""
    if url.get_backend_name() != "sqlite":
        try:
            from service.store.postgres import postgres_engine
        except ImportError:
            raise SetupError("PostgreSQL needs its driver: install this project with its `postgres` extra") from None
        return postgres_engine(url)
    path = Path(url.database or "")
    if must_exist and not path.is_file():
        raise SetupError(f"there is no database at {path}; give the same --data or --config as to serve")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not path.exists():
            path.touch(mode=0o600)
    except OSError as error:
        raise SetupError(f"cannot use {path}: {error.strerror}") from None
    engine = create_engine(url, hide_parameters=True, max_overflow=-1, connect_args={"timeout": 60})
    event.listen(engine, "connect", _prepare_sqlite)
    event.listen(engine, "begin", _begin_sqlite)
    return engine


def with_snapshots(engine: Engine) -> Engine:
    """The engine, set so that a transaction sees one snapshot. SQLite's always do."""
    if engine.dialect.name == "sqlite":
        return engine
    return engine.execution_options(isolation_level="REPEATABLE READ")


def _prepare_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    connection.isolation_level = None
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")


def _begin_sqlite(connection: Connection) -> None:
    connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")


@contextmanager
def explaining(what: str) -> Iterator[None]:
    """Turns a database's error into a `SetupError` whose message begins with `what`."""
    try:
        yield
    except (DBAPIError, sqlite3.Error) as error:
        raise SetupError(f"{what}: {str(getattr(error, 'orig', error)).splitlines()[0]}") from None


class Database:
    """SQLite, or PostgreSQL, which several services may share. Opening it brings the schema up to date."""

    def __init__(self, url: URL, *, must_exist: bool = False) -> None:
        self.url = url
        self.engine = open_engine(url, must_exist=must_exist)
        self.is_shared = self.engine.dialect.name == "postgresql"
        self._writer = self.engine.execution_options(writes=True)
        self._reader = with_snapshots(self.engine)
        self._claims: dict[str, threading.Lock] = {}
        self._cleanup = ExitStack()
        self._cleanup.callback(self.engine.dispose)
        try:
            with explaining("cannot open the database"), self.writing() as session:
                migrate(session.connection())
        except SetupError:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the connections, and lets another service use the SQLite file."""
        self._cleanup.close()

    def reading(self) -> Session:
        """A session that sees one snapshot, whatever is written meanwhile."""
        return Session(self._reader)

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """Writers take turns, on either database. Each is short, and none has to think about the others."""
        with Session(self._writer, expire_on_commit=False) as session, session.begin():
            if self.is_shared:
                session.execute(select(func.pg_advisory_xact_lock(_lock_key("write")), *_SET_WHILE_LOCKED))
            yield session

    def claim(self, task: str) -> AbstractContextManager[bool]:
        """Yields whether the caller got the task of that name. The claim ends with the block, or with the process."""
        return self._claim_among_services(task) if self.is_shared else self._claim_among_threads(task)

    @contextmanager
    def _claim_among_services(self, task: str) -> Iterator[bool]:
        try_lock = select(func.pg_try_advisory_xact_lock(_lock_key(task)), *_SET_WHILE_LOCKED)
        with self.engine.connect() as connection, connection.begin():
            yield bool(connection.scalar(try_lock))

    @contextmanager
    def _claim_among_threads(self, task: str) -> Iterator[bool]:
        lock = self._claims.setdefault(task, threading.Lock())
        is_ours = lock.acquire(blocking=False)
        try:
            yield is_ours
        finally:
            if is_ours:
                lock.release()

    def serve_alone(self) -> None:
        """SQLite has no locks to share out work, so a second service on it would send every alert twice."""
        if self.is_shared:
            return
        lock = sqlite3.connect(f"{self.url.database}.lock", timeout=2, isolation_level=None, check_same_thread=False)
        self._cleanup.callback(lock.close)
        try:
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise SetupError(f"another service is using {self.url.database}; to run several, use PostgreSQL") from None


def _lock_key(name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"coincide/{name}".encode()).digest()[:8], signed=True)
