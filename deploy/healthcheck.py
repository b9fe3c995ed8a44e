"""The containers' health check. It exits with 0 if all is well.

With no arguments it asks this container's server. With `URL NAME` it asks that server whether the
vehicle is connected. It runs every few seconds, so it imports nothing heavy.
"""

import json
import os
import ssl
import sys
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit

TIMEOUT_S = 3


def get(connection: HTTPConnection, path: str, headers: dict[str, str]) -> Any:
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    if response.status != 200:
        sys.exit(f"{path} answered {response.status}")
    return json.load(response)


def check_server() -> None:
    port = int(os.environ.get("MORPHQUAD_PORT") or 8760)
    connection = HTTPConnection("127.0.0.1", port, TIMEOUT_S)
    if os.environ.get("MORPHQUAD_TLS_CERT"):
        # The certificate does not name loopback, and the request carries nothing.
        context = ssl.create_default_context()
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        connection = HTTPSConnection("127.0.0.1", port, timeout=TIMEOUT_S, context=context)
    get(connection, "/healthz", {})


def check_vehicle(url: str, name: str) -> None:
    address = urlsplit(url)
    kind = HTTPSConnection if address.scheme == "https" else HTTPConnection
    token = {"Authorization": f"Bearer {os.environ['MORPHQUAD_TOKEN']}"}
    vehicles = get(kind(address.netloc, timeout=TIMEOUT_S), "/api/vehicles", token)
    if not any(vehicle["id"] == name and vehicle["connected"] for vehicle in vehicles):
        sys.exit(f"{name} is not connected")


if __name__ == "__main__":
    try:
        if sys.argv[1:]:
            check_vehicle(*sys.argv[1:])
        else:
            check_server()
    except (OSError, HTTPException) as error:
        sys.exit(f"the server does not answer: {error}")
