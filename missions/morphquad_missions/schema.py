"""The JSON Schema of the mission file. Run as a module, it writes the published copy."""

import json
import sys
from pathlib import Path
from typing import Any

from morphquad_missions.mission import Mission


def mission_schema() -> dict[str, Any]:
    """The JSON Schema of a mission file."""
    schema = Mission.model_json_schema()
    # A scene object's `type` has a default in Python, but a file must give it.
    for model in schema["$defs"].values():
        if "const" in model.get("properties", {}).get("type", {}):
            model["properties"]["type"].pop("default", None)
            model["required"] = sorted({"type", *model.get("required", [])})
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


if __name__ == "__main__":
    text = json.dumps(mission_schema(), indent=2, ensure_ascii=False) + "\n"
    Path(sys.argv[1]).write_text(text, encoding="utf-8", newline="\n")
