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

ADMIN = "admin"
READ = "read"
# The role of the code in a sign-in link.
_LINK = "link"
_LINK_SECONDS = 3600
_MOST_GUESSES = 10
_LOCKOUT_SECONDS = 300
_MOST_CLIENTS = 10_000


@dataclass(frozen=True)
class Identity:
    """Whoever has shown a valid token. The role is `ADMIN` or `READ`."""

    role: str
    # Names the token in a session cookie, so that revoking the token ends the session.
    mark: str


class Access:
    """Tells who holds a token, and locks out a client that keeps guessing.

    `admin_token` comes from the environment. While there is one, a stored admin token does not count.
    """

    def __init__(self, database: Database, session_key: str, admin_token: str | None) -> None:
        self._database = database
        self._key = session_key.encode()
        self._admin_hash = _hash(admin_token) if admin_token else None
        # For each client, the hash of each wrong token that it has sent, and when it did.
        self._guesses: dict[str, dict[str, float]] = {}
        self._lock = threading.Lock()

    def first_admin_token(self) -> str | None:
        """A new token, if there is none yet. This is the only time that it can be shown."""
        with self._database.writing() as session:
            if self._admin_hash or session.scalar(select(TokenRow).where(TokenRow.role == ADMIN)):
                return None
            return _add(session, ADMIN, ADMIN)

    def new_link_code(self) -> str:
        """The code for a link that signs the admin in."""
        with self._database.writing() as session:
            session.execute(
                delete(TokenRow).where(TokenRow.role == _LINK, TokenRow.created_at < time.time() - _LINK_SECONDS)
            )
            return _add(session, _LINK, _LINK)

    def by_token(self, token: str, client: str) -> Identity | None:
        """Who holds that token, or None if it is wrong. `client` is the address that sent it."""
        self._admit(client)
        identity = self.by_mark(self._mark(_hash(token)))
        if identity is None:
            self._note_guess(client, token)
        return identity

    def by_link_code(self, code: str, client: str) -> Identity | None:
        """The admin, if the code is good. It works once, within an hour, so a copy in a log is soon useless."""
        self._admit(client)
        with self._database.writing() as session:
            row = session.get(TokenRow, _hash(code))
            if row is None or row.role != _LINK or row.created_at < time.time() - _LINK_SECONDS:
                self._note_guess(client, code)
                return None
            session.delete(row)
        return next((identity for identity in self._identities() if identity.role == ADMIN), None)

    def by_mark(self, mark: str) -> Identity | None:
        """Who a session cookie with that mark stands for, or None if the token was revoked."""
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
        """Raises `TooManyAttemptsError` while the client is locked out for guessing."""
        with self._lock:
            times = self._recent_guesses(client).values()
        if len(times) >= _MOST_GUESSES:
            seconds_left = min(times) + _LOCKOUT_SECONDS - time.monotonic()
            raise TooManyAttemptsError(int(seconds_left) + 1)

    def _recent_guesses(self, client: str) -> dict[str, float]:
        earliest = time.monotonic() - _LOCKOUT_SECONDS
        return {guess: at for guess, at in self._guesses.get(client, {}).items() if at > earliest}

    def _note_guess(self, client: str, token: str) -> None:
        """Only different guesses count, so that a script with one revoked token locks nobody out."""
        with self._lock:
            guesses = self._recent_guesses(client)
            guesses[_hash(token)] = time.monotonic()
            # The client goes to the end, so that the first is always the one that has been quiet longest.
            self._guesses.pop(client, None)
            self._guesses[client] = guesses
            if len(self._guesses) > _MOST_CLIENTS:
                del self._guesses[next(iter(self._guesses))]


def replace_admin_token(database: Database) -> str:
    """Returns a new admin token. The old one and all sign-in links stop working."""
    with database.writing() as session:
        session.execute(delete(TokenRow).where(TokenRow.role.in_([ADMIN, _LINK])))
        return _add(session, ADMIN, ADMIN)


def read_tokens(session: Session) -> Sequence[TokenRow]:
    """The rows of the read-only tokens, by name."""
    return session.scalars(select(TokenRow).where(TokenRow.role == READ).order_by(TokenRow.name)).all()


def add_read_token(session: Session, name: str) -> str:
    """Returns a new read-only token. Only its hash is stored, so it cannot be shown again."""
    require_name(name)
    if any(row.name == name for row in read_tokens(session)):
        raise DefinitionError("there is a token of that name already", ("name",))
    return _add(session, name, READ)


def revoke_read_token(session: Session, name: str) -> None:
    """Deletes the read-only token of that name. Raises `NotFoundError`."""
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
