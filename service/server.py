"""Puts the service together, runs it, and takes it down cleanly."""

import logging
import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from ipaddress import ip_address
from pathlib import Path
from typing import Any, Self

import click
from waitress.server import create_server

from calendars.limits import MAX_FILE_BYTES
from service.config.file import Config
from service.errors import SetupError
from service.scheduler.apply_config import prepare
from service.scheduler.context import Context
from service.scheduler.loop import Scheduler
from service.scheduler.reload import Reloader
from service.store.database import Database, database_url
from service.web.access.tokens import Access
from service.web.app import create_app

_THREADS = 16
# A browser cannot open the address that means "every interface".
_LOOPBACK_FOR = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class Service:
    """The database, scheduler and web application. As a context manager, it starts and stops the scheduler."""

    def __init__(
        self, config: Config, data: Path | None, admin_token: str | None, clock: Callable[[], float] = time.time
    ) -> None:
        config.require_environment()
        with ExitStack() as on_failure:
            self.database = on_failure.enter_context(Database(database_url(config, data)))
            self.database.serve_alone()
            self.context = Context(config, self.database, clock, data)
            with self.database.writing() as session:
                session_key = prepare(session, config, self.context.now())
            on_failure.pop_all()
        self.access = Access(self.database, session_key, admin_token)
        self.scheduler = Scheduler(self.context)
        self.reloader = Reloader(self.context)
        self.app = create_app(self.context, self.access, self.scheduler, self.reloader, session_key)
        self.stopped_cleanly = False

    def __enter__(self) -> Self:
        self.scheduler.start(self.reloader.look)
        return self

    def __exit__(self, *_: object) -> None:
        self.stopped_cleanly = self.scheduler.stop()
        self.database.close()

    def web_server(self, listener: socket.socket) -> Any:
        """A waitress server for the application on that socket. It is not running yet."""
        host, port = listener.getsockname()[:2]
        if not ip_address(host).is_unspecified:
            self.context.listening_at = _url_of(host, port)
        return create_server(
            self.app,
            sockets=[listener],
            threads=_THREADS,
            ident="Coincide",
            # Above the application's own limit, which has the better message.
            max_request_body_size=3 * MAX_FILE_BYTES,
            clear_untrusted_proxy_headers=not self.context.settings.proxies,
        )


def run(config: Config, data: Path | None, host: str | None, port: int | None) -> None:
    """Serves until SIGTERM or Ctrl-C. `host` and `port`, if given, replace those of the config."""
    _set_up_logging()
    settings = config.values.server
    # Storing a big outcome keeps a thread busy. Short turns let requests through in between.
    sys.setswitchinterval(0.001)
    admin_token = os.environ.get("COINCIDE_TOKEN", "").strip() or None
    with listen(host or settings.host, settings.port if port is None else port) as listener:
        with Service(config, data, admin_token) as service:
            server = service.web_server(listener)
            signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
            if sys.platform != "win32":
                signal.signal(signal.SIGHUP, lambda *_: service.reloader.ask())
            _announce(service, listener)
            server.run()
            listener.close()
        logging.getLogger(__name__).info("Stopped")
    if not service.stopped_cleanly:
        # A hanging fetch or query would hold the process open. It has stored nothing, and is due at the next start.
        os._exit(0)


def listen(host: str, port: int) -> socket.socket:
    """A listening socket. Raises `SetupError` with the cause if there can be none."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "unknown host"
        raise SetupError(
            f"cannot listen on {host} port {port}: {cause}; choose another with --host or --port"
        ) from None


def _announce(service: Service, listener: socket.socket) -> None:
    host, port = listener.getsockname()[:2]
    url = _url_of(_LOOPBACK_FOR.get(host, host), port)
    settings = service.context.settings
    click.echo(f"Coincide is listening on {url}")
    token = service.access.first_admin_token()
    if token:
        click.echo(f"Admin token (shown only this once): {token}")
    if settings.sign_in_link:
        base = (settings.public_url or url).rstrip("/")
        click.echo(f"Sign in (works once, within an hour): {base}/sign-in?code={service.access.new_link_code()}")


def _url_of(host: str, port: int) -> str:
    is_ipv6 = ":" in host
    return f"http://[{host}]:{port}" if is_ipv6 else f"http://{host}:{port}"


def _set_up_logging() -> None:
    # Libraries stay at WARNING: at INFO, httpx logs each address that it fetches.
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("service").setLevel(logging.INFO)
    for noisy in "apscheduler", "waitress.queue":
        logging.getLogger(noisy).setLevel(logging.ERROR)
