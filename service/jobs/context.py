"""What every part of a running service needs."""

import time
from collections.abc import Callable

from service.config.file import Config
from service.jobs.workers import Workers
from service.net.addresses import Guard
from service.net.http import Http
from service.store.database import Database
from service.times import parse_duration


class Context:
    def __init__(self, config: Config, database: Database, clock: Callable[[], float] = time.time) -> None:
        self.config, self.database, self._clock = config, database, clock
        self.settings, self.tz = config.values.server, config.tz
        self.workers = Workers(parse_duration(self.settings.check_timeout).total_seconds())
        # Tells the scheduler that there is work, so that it need not wait for its next look.
        self.wake: Callable[[], None] = lambda: None

    def now(self) -> int:
        return int(self._clock())

    def http(self, *, trusted: bool) -> Http:
        """Only addresses from config.yaml are trusted."""
        guard = None if trusted else Guard.allowing(self.settings.allow_networks)
        return Http(guard, parse_duration(self.settings.fetch_timeout).total_seconds())
