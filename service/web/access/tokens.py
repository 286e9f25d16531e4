"""Who may do what. Tokens are long and random, so a plain hash is enough to store them by."""

import hashlib
import hmac
import secrets
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from service.config.base import require_name
from service.errors import DefinitionError, NotFoundError, TooManyAttemptsError
from service.store.database import Database
from service.store.tables import TokenRow

ADMIN, READ = "admin", "read"
_LINK = "link"
_LINK_LIFE = 3600
_MOST_GUESSES = 10
_LOCKOUT = 300
_MOST_CLIENTS = 10_000


@dataclass(frozen=True)
class Identity:
    role: str
    # Names the token in a session cookie, so that revoking the token ends the session.
    mark: str


class Access:
    """`admin_token` comes from the environment. While there is one, a stored admin token does not count."""

    def __init__(self, database: Database, session_key: str, admin_token: str | None) -> None:
        self._database, self._key = database, session_key.encode()
        self._admin_hash = _hash(admin_token) if admin_token else None
        self._guesses: dict[str, dict[str, float]] = {}
        self._lock = threading.Lock()

    def first_admin_token(self) -> str | None:
        """A new token, if there is none yet. This is the only time that it can be shown."""
        with self._database.writing() as session:
            if self._admin_hash or session.scalar(select(TokenRow).where(TokenRow.role == ADMIN)):
                return None
            return _add(session, ADMIN, ADMIN)

    def new_link_code(self) -> str:
        with self._database.writing() as session:
            session.execute(
                delete(TokenRow).where(TokenRow.role == _LINK, TokenRow.created_at < time.time() - _LINK_LIFE)
            )
            return _add(session, _LINK, _LINK)

    def by_token(self, token: str, client: str) -> Identity | None:
        self._admit(client)
        identity = self.by_mark(self._mark(_hash(token)))
        if identity is None:
            self._note_guess(client, token)
        return identity

    def by_link_code(self, code: str, client: str) -> Identity | None:
        """A code works once, within an hour, so that a copy of it in a log is soon worth nothing."""
        self._admit(client)
        with self._database.writing() as session:
            row = session.get(TokenRow, _hash(code))
            if row is None or row.role != _LINK or row.created_at < time.time() - _LINK_LIFE:
                self._note_guess(client, code)
                return None
            session.delete(row)
        return next((identity for identity in self._identities() if identity.role == ADMIN), None)

    def by_mark(self, mark: str) -> Identity | None:
        if self._admin_hash and hmac.compare_digest(self._mark(self._admin_hash), mark):
            return Identity(ADMIN, mark)
        return next((identity for identity in self._identities() if hmac.compare_digest(identity.mark, mark)), None)

    def _identities(self) -> list[Identity]:
        roles = [READ] if self._admin_hash else [READ, ADMIN]
        with self._database.reading() as session:
            rows = session.execute(select(TokenRow.role, TokenRow.hash).where(TokenRow.role.in_(roles))).all()
        given = [(ADMIN, self._admin_hash)] if self._admin_hash else []
        return [Identity(role, self._mark(token_hash)) for role, token_hash in (*given, *rows)]

    def _mark(self, token_hash: str) -> str:
        return hmac.digest(self._key, token_hash.encode(), "sha256").hex()

    def _admit(self, client: str) -> None:
        with self._lock:
            recent = [at for at in self._guesses.get(client, {}).values() if at > time.monotonic() - _LOCKOUT]
        if len(recent) >= _MOST_GUESSES:
            raise TooManyAttemptsError(int(min(recent) + _LOCKOUT - time.monotonic()) + 1)

    def _note_guess(self, client: str, token: str) -> None:
        """Only different guesses count, so that a script with one revoked token locks nobody out."""
        with self._lock:
            guesses = self._guesses.pop(client, {})
            guesses = {guess: at for guess, at in guesses.items() if at > time.monotonic() - _LOCKOUT}
            self._guesses[client] = {**guesses, _hash(token): time.monotonic()}
            if len(self._guesses) > _MOST_CLIENTS:
                del self._guesses[next(iter(self._guesses))]


def replace_admin_token(database: Database) -> str:
    with database.writing() as session:
        session.execute(delete(TokenRow).where(TokenRow.role.in_([ADMIN, _LINK])))
        return _add(session, ADMIN, ADMIN)


def read_tokens(session: Session) -> Sequence[TokenRow]:
    return session.scalars(select(TokenRow).where(TokenRow.role == READ).order_by(TokenRow.name)).all()


def add_read_token(session: Session, name: str) -> str:
    require_name(name)
    if any(row.name == name for row in read_tokens(session)):
        raise DefinitionError("there is a token of that name already", ("name",))
    return _add(session, name, READ)


def revoke_read_token(session: Session, name: str) -> None:
    row = next((row for row in read_tokens(session) if row.name == name), None)
    if row is None:
        raise NotFoundError(f"there is no token called {name!r}")
    session.delete(row)


def _add(session: Session, name: str, role: str) -> str:
    token = f"coin_{secrets.token_urlsafe(32)}"
    session.add(TokenRow(hash=_hash(token), name=name, role=role, created_at=int(time.time())))
    return token


def _hash(token: str) -> str:
    return hashlib.sha256(token.strip().encode(errors="replace")).hexdigest()
