"""Puts an edited config.yaml into effect. A bad edit changes nothing, and is shown until it is mended."""

import logging
from dataclasses import replace
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from calendars.words import list_words
from service.config.file import RESTART_KEYS, Config, load_config
from service.errors import cause_of
from service.scheduler.apply_config import prepare
from service.scheduler.context import Context

log = logging.getLogger(__name__)


class Reloader:
    """Watches the config file. `error` is why its last edit was refused, if it was."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._tried: bytes | None = context.config.content
        self._last_seen: bytes | None = self._tried
        self._asked = False
        self.error: str | None = None
        # Those under `server` that were changed, and keep their old values until a restart.
        self.waiting_keys: list[str] = []

    @property
    def notices(self) -> list[str]:
        """Sentences for the operator on whatever in the file is not in effect."""
        notices = []
        if self.error:
            notices.append(f"The edited config was refused, and the last good one is in use: {self.error}")
        if self.waiting_keys:
            keys = list_words([f"server.{key}" for key in self.waiting_keys])
            notices.append(f"Restart the service to put {keys} into effect.")
        return notices

    def ask(self) -> None:
        """Reload at the next look, changed or not. It is safe in a signal handler."""
        self._asked = True

    def look(self) -> None:
        """A change counts once two looks agree, so that a file is not read while an editor is writing it."""
        path = self._context.config.path
        if path is None:
            return
        try:
            content = path.read_bytes()
        except OSError:
            content = None
        is_settled = content == self._last_seen
        self._last_seen = content
        if self._asked or (is_settled and content != self._tried):
            self._asked = False
            self._tried = content
            self._reload(path)

    def _reload(self, path: Path) -> None:
        context = self._context
        try:
            config = load_config(path)
            config.require_environment()
            server = config.values.server
            running = context.settings
            waiting = [key for key in RESTART_KEYS if getattr(server, key) != getattr(running, key)]
            server = server.model_copy(update={key: getattr(running, key) for key in waiting})
            config = replace(config, values=config.values.model_copy(update={"server": server}))
            self._apply(config)
        except DBAPIError:
            self.error = "the database cannot be reached"
            self.ask()
        except Exception as error:
            self.error = cause_of(error)
        else:
            self.error = None
            self.waiting_keys = waiting
            log.info("Reloaded %s", path)
            context.wake()
        for notice in self.notices:
            log.error("%s", notice)

    def _apply(self, config: Config) -> None:
        context = self._context
        earlier = context.config
        try:
            with context.database.writing() as session:
                prepare(session, config, context.now())
                # Before the commit, so that no check that it makes due is done with the old zone.
                context.use(config)
        except Exception:
            context.use(earlier)
            raise
