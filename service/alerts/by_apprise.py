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
    """For an address from the API or a page. Returns the host that it names, if it names one.

    It runs in a worker, which spares the service Apprise's plugins.
    """
    import apprise

    logging.disable()
    options = unquote(address.partition("?")[2]).lower().replace(";", "&").split("&")
    local = address.lower().partition(":")[0] in _LOCAL_SCHEMES
    if local or any(option.partition("=")[0].strip() in _FILE_OPTIONS for option in options):
        raise DefinitionError(
            "an address that uses the server's own files or desktop must be in config.yaml", ("apprise",)
        )
    service = apprise.Apprise.instantiate(address)
    if service is None:
        raise DefinitionError(_UNKNOWN, ("apprise",))
    # Most hosted services keep a token where the host would stand.
    return getattr(service, "smtp_host", None) or (service.host if "host" in service.template_tokens else None)


def notify(address: str, payload: dict[str, Any], message_id: str, guard: Guard | None, delivered_to: set[str]) -> None:
    """Only for a worker process, which it changes for good. Mail skips the addresses in `delivered_to`."""
    import truststore

    if authorities := own_authorities():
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
    if event not in ("socket.connect", "socket.sendto", "socket.sendmsg") or arguments[1] is None:
        return
    try:
        if arguments[0].family not in (socket.AF_INET, socket.AF_INET6):
            raise FetchError("the address leads to a socket on the server itself")
        guard.check(_numeric(arguments[1][0]))
    except FetchError as refusal:
        refusals.append(refusal)
        raise PermissionError from None


def _numeric(host: str) -> str:
    """A name would be looked up after the check, and might then lead somewhere else."""
    try:
        return str(ip_address(host.partition("%")[0]))
    except ValueError:
        raise FetchError("this service connects in a way that cannot be checked; put it in config.yaml") from None
