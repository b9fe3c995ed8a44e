"""Print the path of a Chromium for the browser tests, installing one if there is none."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

COMMANDS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


def succeeds(*command: str) -> bool:
    # Standard output is kept for the path alone.
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    return subprocess.run(command, stdout=sys.stderr, env=environment).returncode == 0


def on_path() -> str | None:
    return next(filter(None, map(shutil.which, COMMANDS)), None)


def from_playwright() -> str | None:
    with sync_playwright() as playwright:
        path = playwright.chromium.executable_path
    if not Path(path).exists():
        succeeds(sys.executable, "-m", "playwright", "install", "--no-shell", "chromium")
    # The download comes without the system libraries it needs, so see that it starts.
    return path if Path(path).exists() and succeeds(path, "--version") else None


def from_debian() -> str | None:
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root and shutil.which("apt-get"):
        succeeds("apt-get", "update", "-qq")
        succeeds("apt-get", "install", "-qq", "--no-install-recommends", "chromium")
    return on_path()


def find_chromium(prefer_debian: bool) -> str:
    if chosen := os.environ.get("MORPHQUAD_CHROMIUM"):
        return shutil.which(chosen) or sys.exit(f"MORPHQUAD_CHROMIUM is not a program: {chosen}")
    installers = (from_debian, from_playwright) if prefer_debian else (from_playwright, from_debian)
    for source in (on_path, *installers):
        if path := source():
            return path
    sys.exit("No Chromium could be installed. Install one, or set MORPHQUAD_CHROMIUM to its path.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prefer-debian", action="store_true", help="try Debian's package first")
    print(find_chromium(parser.parse_args().prefer_debian))
