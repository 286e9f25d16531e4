"""Connects to PostgreSQL so that no wait is endless. No state outlives a transaction, for the sake of poolers."""

import time
from typing import Any, TypeVar, cast

import psycopg
from psycopg.abc import PQGen
from sqlalchemy import URL, Engine, create_engine, event

from service.errors import SetupError

T = TypeVar("T")

LONGEST_WAIT = 60
# What the URL itself gives has the last word.
_DEFAULT_OPTIONS: dict[str, Any] = {
    "connect_timeout": 10,
    "keepalives": 1,
    "keepalives_idle": 20,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "tcp_user_timeout": 50_000,
}


class _Connection(psycopg.Connection[Any]):
    """Keepalives notice a machine that has gone. This also notices a proxy or a server that has only gone silent.

    psycopg has no time limit on the client's side. So this overrides `wait`, which its manual does not promise, and
    assumes that every exchange with the server is a generator that passes through it. pyproject.toml bounds the
    version, and `test_a_wait_for_a_silent_database_ends` fails if the assumption stops holding.
    """

    def wait(self, gen: PQGen[T], *arguments: Any, **options: Any) -> T:
        return super().wait(self._bounded(gen), *arguments, **options)

    def _bounded(self, steps: PQGen[T]) -> PQGen[T]:
        deadline = time.monotonic() + LONGEST_WAIT
        try:
            wanted = next(steps)
            while time.monotonic() < deadline:
                ready = yield wanted
                if ready:
                    deadline = time.monotonic() + LONGEST_WAIT
                wanted = steps.send(ready)
        except StopIteration as done:
            return cast("T", done.value)
        self.pgconn.finish()
        raise psycopg.OperationalError(f"the server gave no answer within {LONGEST_WAIT} seconds")


def postgres_engine(url: URL) -> Engine:
    """An engine whose connections have those time limits, and refuse a database that is not UTF-8."""
    engine = create_engine(url, hide_parameters=True, pool_pre_ping=True, max_overflow=-1)
    event.listen(engine, "do_connect", _connect)
    return engine


def _connect(_dialect: object, _record: object, arguments: list[Any], options: dict[str, Any]) -> _Connection:
    connection = _Connection.connect(*arguments, **(_DEFAULT_OPTIONS | options), prepare_threshold=None)
    encoding = connection.pgconn.parameter_status(b"server_encoding") or b"UTF8"
    name = connection.pgconn.db
    if encoding != b"UTF8":
        connection.close()
        raise SetupError(
            f"the database {name.decode()} has the encoding {encoding.decode()}, which cannot hold every title; "
            "create one with ENCODING 'UTF8'"
        )
    return connection
