"""Prints, as JSON, the tables that the page takes from Python. `npm run api` runs it.

Each top-level key is a file under frontend/src, and each key below it a constant in that file.
"""

import json
from itertools import product
from typing import Any

from morphquad_agent.protocol.commands import COMMANDS
from morphquad_agent.trace import CHANNELS
from morphquad_backend.logs.formats import FORMAT_NAMES, FORMATS
from morphquad_missions.rotations import from_rpy_deg


def channels() -> list[dict[str, Any]]:
    return [
        {"columns": each.columns, "unit": each.unit, "description": each.description}
        for each in CHANNELS
    ]


def commands() -> dict[str, Any]:
    return {
        name: {
            "description": rule.description,
            "button": rule.button,
            "begins": rule.begins,
            "anyOperator": rule.any_operator,
        }
        for name, rule in COMMANDS.items()
    }


def rpy_vectors() -> list[dict[str, Any]]:
    """Short of a pitch of ±90°, where several triples of angles give the same attitude."""
    # Rounded, so that another machine's last digit does not make the file look out of date.
    return [
        {"rpy": rpy, "quaternion": (from_rpy_deg(rpy).round(9) + 0.0).tolist()}
        for rpy in product((0, 25, -140), (0, 40, -85), (0, 110, -65))
    ]


def tables() -> dict[str, dict[str, Any]]:
    return {
        "api/tables.gen.ts": {
            "CHANNELS": channels(),
            "COMMANDS": commands(),
            "LOG_FORMAT_NAMES": FORMAT_NAMES,
            "LOG_EXTENSIONS": [ending for each in FORMATS for ending in each.extensions],
        },
        "features/plan/handles/rpyVectors.gen.ts": {"RPY_VECTORS": rpy_vectors()},
    }


if __name__ == "__main__":
    print(json.dumps(tables()))
