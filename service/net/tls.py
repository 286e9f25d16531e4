"""Which certificates are trusted: the system's, and those in the file that SSL_CERT_FILE names."""

import os
import ssl
from contextlib import suppress
from functools import cache

import truststore

from service.errors import FetchError

# By OpenSSL's codes for a failed verification.
_FAULTS = {9: "is not valid yet", 10: "has expired", 62: "is for another host name", 64: "is for another address"}
_UNTRUSTED = "is not trusted; name a private CA's file in SSL_CERT_FILE"


def own_authorities() -> str | None:
    """The path of that file, once it is known to hold certificates."""
    path = os.environ.get("SSL_CERT_FILE")
    if path:
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
        except OSError as error:
            cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
            raise FetchError(f"the CA file that SSL_CERT_FILE names cannot be read: {cause}") from None
    return path or None


@cache
def tls_context() -> ssl.SSLContext:
    """The context for all connections of this process. Raises `FetchError` if that file cannot be read."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    path = own_authorities()
    if path:
        context.load_verify_locations(path)
        # To OpenSSL that variable replaces the system's file.
        with suppress(OSError):
            context.load_verify_locations(ssl.get_default_verify_paths().openssl_cafile)
    return context


def certificate_fault(error: BaseException | None, whose: str) -> str | None:
    """Words for the failure of TLS that is or caused the error, if any. `whose` is "server" or "proxy"."""
    while error is not None and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    if error is None:
        return None
    if not isinstance(error, ssl.SSLCertVerificationError):
        return f"the TLS connection to the {whose} failed"
    fault = _FAULTS.get(getattr(error, "verify_code", 0), _UNTRUSTED)
    return f"the {whose}'s TLS certificate {fault}"
