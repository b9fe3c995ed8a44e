"""Moto's S3 behind a check of signatures. Usage: s3_server.py PORT ACCESS_KEY SECRET_KEY.

Moto keeps objects in memory, so the process stays while it is "down". It listens after the line
`start` on standard input, refuses connections after `stop`, and ends when the input closes.
"""

import hmac
import logging
import re
import sys
import threading
from hashlib import sha256

from moto.server import create_backend_app
from werkzeug.serving import make_server
from werkzeug.wrappers import Request, Response

PORT, ACCESS_KEY, SECRET_KEY = sys.argv[1:]
_AUTHORIZATION = re.compile(r"Credential=([^/]+)/(\S+), ?SignedHeaders=(\S+), ?Signature=(\w+)")
moto = create_backend_app("s3")


def refusal(request):
    """Signature Version 4. The body is not checked."""
    found = _AUTHORIZATION.search(request.headers.get("Authorization", ""))
    if not found or found[1] != ACCESS_KEY:
        return "InvalidAccessKeyId"
    _, scope, signed, signature = found.groups()
    path, _, query = request.environ["RAW_URI"].partition("?")
    pairs = sorted(pair.partition("=")[::2] for pair in query.split("&") if pair)
    headers = "".join(f"{name}:{request.headers.get(name)}\n" for name in signed.split(";"))
    parts = (request.method, path, "&".join(map("=".join, pairs)), headers, signed)
    canonical = "\n".join((*parts, request.headers["x-amz-content-sha256"]))
    digest = sha256(canonical.encode()).hexdigest()
    text = "\n".join(("AWS4-HMAC-SHA256", request.headers["x-amz-date"], scope, digest))
    key = f"AWS4{SECRET_KEY}".encode()
    for step in (*scope.split("/"), text):
        key = hmac.digest(key, step.encode(), sha256)
    return None if key.hex() == signature else "SignatureDoesNotMatch"


def checked(environ, start_response):
    if code := refusal(Request(environ)):
        body = f"<Error><Code>{code}</Code><Message>The keys are wrong.</Message></Error>"
        return Response(body, 403, content_type="application/xml")(environ, start_response)
    return moto(environ, start_response)


logging.getLogger("werkzeug").setLevel(logging.ERROR)
for line in sys.stdin:
    if line == "start\n":
        server = make_server("127.0.0.1", int(PORT), checked, threaded=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    else:
        server.shutdown()
        server.server_close()
    print("done", flush=True)
