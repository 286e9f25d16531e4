"""Mail, Slack, Teams and the rest, through Apprise.

Apprise makes its own connections, by HTTP, SMTP and more. So it runs in a worker process that is ended
when its time is up, and in which every socket is checked as it connects.
"""

import logging
import os
import socket
import sys
from ipaddress import ip_address
from typing import Any
from urllib.parse import unquote

from service.alerts.messages import as_text
from service.errors import DefinitionError, FetchError
from service.net.addresses import Guard
from service.net.tls import own_authorities

# These reach the server's own desktop or log, or read its files.
_LOCAL_SCHEMES = ("dbus", "gio", "glib", "gnome", "kde", "macosx", "qt", "syslog", "windows", "blink1")
_UNKNOWN = "Apprise does not know this kind of address, or a part of it is missing"
_FILE_OPTIONS = ("template", "keyfile", "subfile", "pgpkey", "pgppub", "pgpprv")


def check_address(address: str) -> str | None:
    """Refuses an address that the API or a page may not give. Returns the host that it names, if it names one.

    It runs in a worker, which spares the service Apprise's plugins.
    """
    import apprise

    logging.disable()
    if _uses_the_server(address):
        raise DefinitionError(
            "an address that uses the server's own files or desktop must be in config.yaml", ("apprise",)
        )
    service = apprise.Apprise.instantiate(address)
    if service is None:
        raise DefinitionError(_UNKNOWN, ("apprise",))
    mail_server: str | None = getattr(service, "smtp_host", None)
    if mail_server:
        return mail_server
    # Most hosted services keep a token where the host would stand.
    return service.host if "host" in service.template_tokens else None


def _uses_the_server(address: str) -> bool:
    """Whether it would read the server's own files, or reach its desktop or log."""
    scheme = address.lower().partition(":")[0]
    query = unquote(address.partition("?")[2]).lower()
    option_names = [option.partition("=")[0].strip() for option in query.replace(";", "&").split("&")]
    return scheme in _LOCAL_SCHEMES or any(name in _FILE_OPTIONS for name in option_names)


def notify(address: str, payload: dict[str, Any], message_id: str, guard: Guard | None, delivered_to: set[str]) -> None:
    """Sends one message, or raises. Mail skips the addresses in `delivered_to`.

    Call it only in a worker: it changes TLS, logging and the checking of sockets for the rest of the process.
    """
    import truststore

    authorities = own_authorities()
    if authorities:
        os.environ["REQUESTS_CA_BUNDLE"] = authorities
    truststore.inject_into_ssl()
    import apprise

    from service.alerts.apprise_watch import Watch

    # Its log lines can hold the address.
    logging.disable()
    refusals: list[FetchError] = []
    if guard is not None:
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = "*"
        sys.addaudithook(lambda event, arguments: _audit(guard, refusals, event, arguments))
    service = apprise.Apprise.instantiate(address)
    if service is None:
        raise FetchError(_UNKNOWN)
    if service.overflow_mode == apprise.OverflowMode.UPSTREAM:
        service.overflow_mode = apprise.OverflowMode.TRUNCATE
    # Apprise adds some markup of its own.
    title, body = as_text(payload, message_id, service.body_maxlen * 9 // 10)
    watch = Watch(delivered_to)
    with watch.watching():
        sent = apprise.Apprise(service).notify(body=body, title=title, body_format=apprise.NotifyFormat.TEXT)
    if sent:
        return
    if refusals:
        raise refusals[0]
    raise watch.failure(str(service.service_name), is_mail=hasattr(service, "smtp_host"))


def _audit(guard: Guard, refusals: list[FetchError], event: str, arguments: tuple[Any, ...]) -> None:
    """Python's audit hook. It stops a connection that the guard refuses, and notes why, since Apprise will not say."""
    if event not in ("socket.connect", "socket.sendto", "socket.sendmsg"):
        return
    connection, destination = arguments
    if destination is None:
        return
    try:
        if connection.family not in (socket.AF_INET, socket.AF_INET6):
            raise FetchError("the address leads to a socket on the server itself")
        guard.check(_numeric(destination[0]))
    except FetchError as refusal:
        refusals.append(refusal)
        raise PermissionError from None


def _numeric(host: str) -> str:
    """A name would be looked up after the check, and might then lead somewhere else."""
    try:
        return str(ip_address(host.partition("%")[0]))
    except ValueError:
        raise FetchError("this service connects in a way that cannot be checked; put it in config.yaml") from None
