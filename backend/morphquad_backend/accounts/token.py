"""Where the admin token comes from."""

import re
import secrets
from urllib.parse import urlsplit

from morphquad_agent.durable import replacing
from morphquad_backend.errors import StationError
from morphquad_backend.settings import LOOPBACK_NAMES, Settings


def server_token(settings: Settings) -> str:
    """MORPHQUAD_TOKEN, else the one kept in the data folder, which is made on first use."""
    if token := _known_token(settings):
        return token
    token = secrets.token_urlsafe(32)
    with replacing(settings.data / "token") as scratch:
        scratch.touch(mode=0o600)
        scratch.write_text(token + "\n")
    return token


def client_token(settings: Settings, server_url: str) -> str:
    """MORPHQUAD_TOKEN, else the data folder's, which is never sent to another machine."""
    local = urlsplit(server_url).hostname in LOOPBACK_NAMES
    if (settings.token or local) and (token := _known_token(settings)):
        return token
    raise StationError(
        f"no token for {server_url}: set MORPHQUAD_TOKEN to the one in the server's sign-in link"
    )


def _known_token(settings: Settings) -> str | None:
    path = settings.data / "token"
    if settings.token:
        token, origin = settings.token.strip(), "MORPHQUAD_TOKEN"
    elif path.is_file():
        token, origin = path.read_text("utf-8-sig", "replace").strip(), str(path)
    else:
        return None
    if not re.fullmatch(r"[ -~]{1,1024}", token):
        raise StationError(f"{origin} must hold 1 to 1024 printable ASCII characters")
    return token
