"""What every part of a running service needs."""

import time
from collections.abc import Callable
from pathlib import Path

from service.config.file import Config, ServerSettings
from service.net.addresses import Guard
from service.net.http import Http
from service.scheduler.workers import Workers
from service.store.database import Database, data_folder
from service.times import parse_duration


class Context:
    """The config, database, clock and workers of one running service."""

    def __init__(
        self, config: Config, database: Database, clock: Callable[[], float] = time.time, data: Path | None = None
    ) -> None:
        self.database = database
        self._clock = clock
        # Holds the old versions of the events that plans have changed.
        self.undo_folder = data_folder(config, data).resolve() / "undo"
        # The last good one. It is replaced whole when the file changes.
        self.config = config
        self.workers = Workers(parse_duration(self.settings.check_timeout).total_seconds())
        # For links where there is no `public_url`.
        self.listening_at: str | None = None
        # Tells the scheduler that there is work, so that it need not wait for its next look.
        self.wake: Callable[[], None] = lambda: None

    def use(self, config: Config) -> None:
        """Puts a reloaded config into effect."""
        self.config = config
        self.workers.timeout = parse_duration(self.settings.check_timeout).total_seconds()

    @property
    def settings(self) -> ServerSettings:
        """The config's `server` section."""
        return self.config.values.server

    @property
    def tz(self) -> str:
        """The name of the config's time zone."""
        return self.config.tz

    @property
    def patience(self) -> float:
        """The seconds within which a check that is due must be done: a fetch, the check, and a turn in the queue."""
        limits = self.settings.fetch_timeout, self.settings.check_timeout
        return 2 * sum(parse_duration(limit).total_seconds() for limit in limits)

    def now(self) -> int:
        """In Unix seconds, by the service's clock, which tests can set."""
        return int(self._clock())

    def http(self, *, trusted: bool) -> Http:
        """A client for an address. Unless that is `trusted`, as those in config.yaml are, it is guarded."""
        guard = None if trusted else Guard.allowing(self.settings.allow_networks)
        return Http(guard, parse_duration(self.settings.fetch_timeout).total_seconds())
