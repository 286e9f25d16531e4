"""The tables. A change here needs a migration; times are Unix seconds."""

from typing import Any, ClassVar

from sqlalchemy import JSON, BigInteger, ColumnElement, Index, Integer, LargeBinary, Text
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column


class Base(DeclarativeBase):
    """Gives each Python type a column type that both databases have."""

    type_annotation_map: ClassVar = {str: Text, int: BigInteger, bytes: LargeBinary, dict[str, Any]: JSON}


class Named(Base):
    """Something that users define, in config.yaml or through the API."""

    __abstract__ = True
    noun: ClassVar[str]

    name: Mapped[str] = mapped_column(primary_key=True)
    from_config: Mapped[bool]
    # As it was written: ${VARIABLES} are filled in only when they are used.
    definition: Mapped[dict[str, Any]]


class CalendarRow(Named):
    """An upload, a source that is fetched, or events written in a definition."""

    __tablename__ = "calendars"
    noun = "calendar"

    # The upload, or the last good copy of a source.
    content: Mapped[bytes | None] = mapped_column(deferred=True)
    # Of the definition and the content.
    digest: Mapped[str]
    reading: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    changed_at: Mapped[int]
    etag: Mapped[str | None]
    last_modified: Mapped[str | None]
    fetched_at: Mapped[int | None]
    next_fetch_at: Mapped[int | None]
    error: Mapped[str | None]
    # When a source's copy is no longer to be trusted, and whether its rules have been told.
    expires_at: Mapped[int | None]
    expired: Mapped[bool] = mapped_column(default=False)


class RuleRow(Named):
    """A rule, with the result of its last check and the time of its next."""

    __tablename__ = "rules"
    noun = "rule"

    # A change to the rule or its calendars puts a new mark in `wanted`. A check copies it to `checked`.
    wanted: Mapped[str]
    checked: Mapped[str | None]
    # Counts stored checks, so that one that was overtaken is not stored.
    revision: Mapped[int] = mapped_column(default=0)
    checked_at: Mapped[int | None]
    next_run_at: Mapped[int]
    result: Mapped[dict[str, Any]]

    @hybrid_property
    def pending(self) -> bool:
        """Whether the rule or its calendars have changed since its last check."""
        return self.wanted != self.checked

    @pending.inplace.expression
    @classmethod
    def _pending(cls) -> ColumnElement[bool]:
        return cls.checked.is_distinct_from(cls.wanted)


class GateRow(Named):
    __tablename__ = "gates"
    noun = "gate"


class PlaceRow(Named):
    """Its name is any text that a LOCATION may hold."""

    __tablename__ = "places"
    noun = "place"


class TargetRow(Named):
    """Where alerts go: a webhook, or an address for Apprise."""

    __tablename__ = "targets"
    noun = "alert target"

    # It has asked not to be sent anything before then.
    paused_until: Mapped[int | None]


class FeedRow(Base):
    """Outlives a rule that drops out of the config, so that its subscribers do too."""

    __tablename__ = "feeds"

    rule: Mapped[str] = mapped_column(primary_key=True)
    secret: Mapped[str] = mapped_column(unique=True)
    versions: Mapped[dict[str, Any]] = mapped_column(deferred=True)


class FeedBodyRow(Base):
    """A rule's feed in one format, as its last check wrote it."""

    __tablename__ = "feed_bodies"

    rule: Mapped[str] = mapped_column(primary_key=True)
    format: Mapped[str] = mapped_column(primary_key=True)
    etag: Mapped[str]
    body: Mapped[bytes] = mapped_column(deferred=True)


class FindingRow(Base):
    """The fields of a `Finding`, and the text that searches look through."""

    __tablename__ = "findings"
    __table_args__ = (Index("findings_by_rule", "rule", "state", "start"), Index("findings_by_start", "start"))

    id: Mapped[str] = mapped_column(primary_key=True)
    rule: Mapped[str]
    kind: Mapped[str]
    state: Mapped[str]
    title: Mapped[str]
    reason: Mapped[str]
    start: Mapped[int | None]
    end: Mapped[int | None]
    pair: Mapped[dict[str, Any]]
    traits: Mapped[dict[str, Any]]
    opened_at: Mapped[int]
    changed_at: Mapped[int]
    alerted_at: Mapped[int]
    search_text: Mapped[str]


class RunRow(Base):
    """One of the latest checks of a rule."""

    __tablename__ = "runs"

    id: Mapped[int] = mapped_column(Integer, primary_key=True)
    rule: Mapped[str] = mapped_column(index=True)
    started_at: Mapped[int]
    milliseconds: Mapped[int]
    trigger: Mapped[str]
    status: Mapped[str]
    reason: Mapped[str]


class MessageRow(Base):
    """The outbox."""

    __tablename__ = "messages"

    id: Mapped[int] = mapped_column(Integer, primary_key=True)
    message_id: Mapped[str]
    target: Mapped[str] = mapped_column(index=True)
    payload: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    created_at: Mapped[int]
    attempts: Mapped[int] = mapped_column(default=0)
    next_attempt_at: Mapped[int]
    sent_at: Mapped[int | None] = mapped_column(index=True)
    error: Mapped[str | None]
    # The attempts at which the target was there, and turned this message down.
    refusals: Mapped[int] = mapped_column(default=0, server_default="0")
    # The mail addresses that have it already, one to a line.
    delivered_to: Mapped[str] = mapped_column(default="", server_default="")


class TokenRow(Base):
    """An access token. Only its hash is kept."""

    __tablename__ = "tokens"

    hash: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]
    role: Mapped[str]
    created_at: Mapped[int]


SESSION_KEY = "session key"


class SettingRow(Base):
    """Whatever else the service remembers, as text under a key."""

    __tablename__ = "settings"

    key: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]
