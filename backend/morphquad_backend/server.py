"""Runs the web application on a socket."""

import errno
import gc
import logging
import socket
import sys
import threading
import webbrowser
from contextlib import closing
from ipaddress import ip_address
from typing import TYPE_CHECKING
from urllib.parse import quote

from morphquad_backend.accounts.token import server_token
from morphquad_backend.errors import StationError
from morphquad_backend.log_output import logs_json, redact
from morphquad_backend.settings import Settings
from morphquad_backend.tls import check_certificate
from morphquad_backend.workers.kernel_cache import place_kernel_cache

if TYPE_CHECKING:
    from morphquad_agent.airframe import Airframe

logger = logging.getLogger(__name__)

_SWITCH_INTERVAL_S = 0.001
# How many new objects start a garbage collection. At the default of 700, a large fleet's frames
# cause a full collection every second.
_COLLECT_AFTER = 10_000
_KEEP_ALIVE_S = 330


class Server:
    """The web server. It listens once it is made, so early clients wait and are not refused."""

    def __init__(self, settings: Settings) -> None:
        check_certificate(settings)
        self._socket = _listen(settings.host, settings.port)
        address, port = self._socket.getsockname()[:2]
        self.settings = settings.model_copy(update={"port": port})
        try:
            settings.data.mkdir(parents=True, exist_ok=True)
            self.token = server_token(settings)
        except OSError as error:
            raise StationError(f"cannot keep data in {settings.data}: {error.strerror}") from None
        redact.hide(self.token)
        place_kernel_cache(settings.data)
        if not (settings.tls_cert or ip_address(address).is_loopback):
            logger.warning("Listening on %s without TLS: use a network you trust", address)
        if ip_address(address).is_unspecified and not settings.allowed_hosts:
            logger.warning("Other machines are refused until --allow-host names this one")

    def run(self, airframe: "Airframe", open_browser: bool) -> None:
        import uvicorn

        from morphquad_agent.protocol import messages
        from morphquad_backend.api.app import create_app
        from morphquad_backend.api.station import Station

        station = Station.open(self.settings, self.token, airframe)
        config = uvicorn.Config(
            create_app(station, self.settings.host_names),
            ssl_certfile=self.settings.tls_cert,
            ssl_keyfile=self.settings.tls_key,
            forwarded_allow_ips=self.settings.trusted_proxies,
            log_config=None,
            log_level="warning",
            access_log=False,
            ws_max_size=messages.MAX_MESSAGE_BYTES,
            ws_ping_interval=messages.PING_INTERVAL_S,
            ws_ping_timeout=messages.PING_TIMEOUT_S,
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=3,
            # Longer than any client keeps an idle connection, or a request could meet its closing.
            timeout_keep_alive=_KEEP_ALIVE_S,
        )
        self._announce(open_browser)
        # Neither a full collection of the libraries' objects nor a busy thread may hold up a kill.
        config.load()
        gc.freeze()
        gc.set_threshold(_COLLECT_AFTER)
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        with closing(station):
            uvicorn.Server(config).run([self._socket])

    def _announce(self, open_browser: bool) -> None:
        url, data = self.settings.page_url, self.settings.data
        link = f"{url}/#token={quote(self.token, safe='')}"
        if logs_json():  # Such logs are collected, and read by people who are not admins.
            logger.info("Listening at %s", url, extra={"fields": {"url": url, "data": data}})
        else:
            kept = "S3" if self.settings.s3_url else data
            print(f"Flights are kept in {kept}\nSign in at {link}", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise StationError(f"port {port} is in use; pick another with --port") from None
        raise StationError(f"cannot listen on {host} port {port}: {error.strerror}") from None
    # Accepted connections inherit this; without it small frames wait 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # Otherwise the kernel would queue megabytes of old frames for a slow viewer.
    if sys.platform == "linux":
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, 16_384)
    return listener
