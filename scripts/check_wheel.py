"""Install a wheel into a new environment outside the checkout, and use it as an operator would."""

import os
import re
import secrets
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
from uv import find_uv_bin

ROOT = Path(__file__).resolve().parent.parent
START_TIMEOUT_S = 120
# Finds a dependency that only the development environment has.
IMPORT_EVERYTHING = """
import importlib, pkgutil
for name in ("morphquad", "morphquad_missions", "morphquad_agent", "morphquad_backend"):
    for module in pkgutil.walk_packages(importlib.import_module(name).__path__, name + "."):
        if not module.name.endswith(("__main__", "migrations.env")):
            try:
                importlib.import_module(module.name)
            except ModuleNotFoundError as error:
                if error.name not in ("nats", "psycopg"):  # The team extra.
                    raise
"""


def install(requirement: str, folder: Path) -> Path:
    """Returns the folder of the new environment's commands."""
    uv, venv = find_uv_bin(), folder / "venv"
    subprocess.run([uv, "venv", "-q", "--python", sys.executable, venv], check=True)
    pins = ["--constraints", str(ROOT / "requirements.txt")]
    subprocess.run([uv, "pip", "install", "-q", "--python", venv, *pins, requirement], check=True)
    return venv / "bin"


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def running_station(commands: Path, folder: Path) -> Iterator[httpx.Client]:
    port, token = free_port(), secrets.token_hex(16)
    station = subprocess.Popen(
        [commands / "morphquad", "up", "--port", str(port), "--data", "data", "--no-browser"],
        cwd=folder,
        # Nothing else is on PATH, so a need for Node would show.
        env={"PATH": str(commands), "HOME": str(folder), "MORPHQUAD_TOKEN": token},
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        with httpx.Client(
            base_url=f"http://127.0.0.1:{port}",
            headers={"Authorization": f"Bearer {token}"},
            timeout=START_TIMEOUT_S,
            trust_env=False,
        ) as client:
            wait_until_serving(station, client)
            yield client
    finally:
        station.terminate()
        with suppress(subprocess.TimeoutExpired):
            station.wait(15)
        with suppress(ProcessLookupError):
            os.killpg(station.pid, signal.SIGKILL)
        station.wait()


def wait_until_serving(station: subprocess.Popen[bytes], client: httpx.Client) -> None:
    deadline = time.monotonic() + START_TIMEOUT_S
    while station.poll() is None and time.monotonic() < deadline:
        with suppress(httpx.ConnectError):
            client.get("/")
            return
        time.sleep(0.25)
    sys.exit("`morphquad up` did not start serving.")


def check_page(client: httpx.Client) -> None:
    page = client.get("/").raise_for_status().text
    assets = re.findall(r'(?:src|href)="([^":]+\.(?:js|css))"', page)
    if not assets:
        sys.exit("The wheel serves no built page.")
    for asset in assets:
        if "html" in client.get(asset).raise_for_status().headers["content-type"]:
            sys.exit(f"The wheel lacks {asset}.")


def check_examples(client: httpx.Client) -> None:
    served = {
        client.get(f"/api/missions/{mission['id']}").raise_for_status().json()["text"]
        for mission in client.get("/api/missions").raise_for_status().json()
    }
    for file in (ROOT / "missions" / "examples").glob("*.yaml"):
        if file.read_text(encoding="utf-8") not in served:
            sys.exit(f"The wheel does not serve the example {file.name}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        commands = install(str(Path(sys.argv[1]).resolve()), Path(scratch))
        subprocess.run([commands / "python", "-Ic", IMPORT_EVERYTHING], check=True)
        with running_station(commands, Path(scratch)) as client:
            check_page(client)
            check_examples(client)
    print("The wheel serves the page and the examples.")
