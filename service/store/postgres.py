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
_CLIENT: dict[str, Any] = {
    "connect_timeout": 10, "keepalives": 1, "keepalives_idle": 20, "keepalives_interval": 10, "keepalives_count": 3,
    "tcp_user_timeout": 50_000,
}  # fmt: skip


class _Connection(psycopg.Connection[Any]):
    """Keepalives notice a machine that has gone. This also notices a proxy or a server that has only gone silent."""

    def wait(self, gen: PQGen[T], *arguments: Any, **options: Any) -> T:
        return super().wait(self._bounded(gen), *arguments, **options)

    def _bounded(self, steps: PQGen[T]) -> PQGen[T]:
        deadline = time.monotonic() + LONGEST_WAIT
        try:
            wanted = next(steps)
            while time.monotonic() < deadline:
                if ready := (yield wanted):
                    deadline = time.monotonic() + LONGEST_WAIT
                wanted = steps.send(ready)
        except StopIteration as done:
            return cast("T", done.value)
        self.pgconn.finish()
        raise psycopg.OperationalError(f"the server gave no answer within {LONGEST_WAIT} seconds")


def postgres_engine(url: URL) -> Engine:
    engine = create_engine(url, hide_parameters=True, pool_pre_ping=True, max_overflow=-1)
    event.listen(engine, "do_connect", _connect)
    return engine


def _connect(_dialect: object, _record: object, arguments: list[Any], options: dict[str, Any]) -> _Connection:
    connection = _Connection.connect(*arguments, **(_CLIENT | options), prepare_threshold=None)
    encoding, name = connection.pgconn.parameter_status(b"server_encoding") or b"UTF8", connection.pgconn.db
    if encoding != b"UTF8":
        connection.close()
        raise SetupError(
            f"the database {name.decode()} has the encoding {encoding.decode()}, which cannot hold every title; "
            "create one with ENCODING 'UTF8'"
        )
    return connection
