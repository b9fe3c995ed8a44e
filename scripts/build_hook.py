"""Hatchling hook that puts the built page and the example missions into the wheel."""

import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PageHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        subprocess.run([sys.executable, Path(self.root, "scripts", "page.py"), "build"], check=True)
        # An editable install reads both from the checkout, where a copy would only go stale.
        if version != "editable":
            build_data["artifacts"].append("/backend/morphquad_backend/static/")
            build_data["force_include"]["missions/examples"] = "morphquad_missions/example_files"
