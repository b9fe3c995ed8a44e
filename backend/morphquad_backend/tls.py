"""Certificates: the server's own, and those that a client trusts."""

import ssl
from pathlib import Path

from morphquad_backend.errors import StationError
from morphquad_backend.settings import Settings


def check_certificate(settings: Settings) -> None:
    """Raises StationError for a certificate on which the web server would fail later."""
    certificate, key = settings.tls_cert, settings.tls_key
    if certificate is None:
        if key:
            raise StationError("--tls-key needs --tls-cert")
        return
    for path in (certificate, key):
        if path and not path.is_file():
            raise StationError(f"{path}: no such file")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise StationError(
            f"cannot serve TLS with {certificate} and {key or 'no --tls-key'}: they must be a PEM "
            f"certificate and its unencrypted key ({error.strerror})"
        ) from None


def client_context(url: str, ca: Path | None, own_server: bool = False) -> ssl.SSLContext | None:
    """Trusts `ca` if given, else the system's authorities. None for a plain address.

    With `own_server`, `ca` is the server's own certificate, and its name does not matter.
    """
    if not url.startswith("https:"):
        if ca:
            raise StationError(f"a CA is given, but {url} is not encrypted; use https://")
        return None
    try:
        context = ssl.create_default_context(cafile=ca)
    except OSError as error:
        raise StationError(f"cannot read PEM certificates from {ca}: {error.strerror}") from None
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.check_hostname = not own_server
    return context
