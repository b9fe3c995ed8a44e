"""The `.waypoints` text file of Mission Planner and others."""

import math
import re
from functools import partial

import numpy as np

from morphquad_missions.envelope import Envelope
from morphquad_missions.importers.draft import Draft
from morphquad_missions.importers.geodesy import Home
from morphquad_missions.importers.mavlink_items import (
    ABSOLUTE_FRAMES,
    MAX_ITEMS,
    Item,
    MavCommand,
    checked_coordinates,
)
from morphquad_missions.importers.mavlink_route import route_steps
from morphquad_missions.tables.reader import read_table, refusal

SIGNATURE = re.compile(r'^[ \t"]*QGC[ \t,;]+WPL[ \t,;]+([0-9]+).*', re.IGNORECASE | re.MULTILINE)
_VERSIONS = ("110", "120")
_WIDTH = 12


def read_waypoint_list(text: str, envelope: Envelope) -> Draft:
    signature = SIGNATURE.search(text)
    assert signature is not None
    if signature[1] not in _VERSIONS:
        raise refusal(f"version {signature[1][:9]} of this format is unknown; 110 and 120 are read")
    table = read_table(SIGNATURE.sub("", text, count=1))
    if table.layout.width != _WIDTH:
        message = f"a mission item has {_WIDTH} values, but this has {table.layout.width}"
        raise refusal(message, int(table.lines[0]), "Separate them with tabs.")
    rows = np.column_stack([table.numbers(index) for index in range(_WIDTH)])
    items = []
    # Two more than the limit: one may be home, and the other shows that the limit is passed.
    for line, row in zip(table.lines.tolist(), rows[: MAX_ITEMS + 2].tolist(), strict=False):
        _, _, frame, command, *params, continues = row
        error = partial(refusal, line=line)
        if not (frame.is_integer() and command.is_integer()):
            raise error("the frame and the command must be whole numbers")
        if any(abs(value) > 1e12 for value in params):
            raise error("a value here is too large")
        items.append(Item(f"line {line}", int(command), int(frame), params, continues != 0, error))

    home, first = None, items[0]
    if (
        rows[0, 0] == 0
        and first.command in (0, MavCommand.WAYPOINT)
        and first.frame in ABSOLUTE_FRAMES
    ):
        latitude, longitude, altitude = items.pop(0).params[4:]
        if place := checked_coordinates(latitude, longitude, first.error):
            home = Home(*place, None if math.isnan(altitude) else altitude)
    notes = list(table.notes)
    return Draft("waypoints", route_steps(items, home, envelope, notes, ardupilot=True), notes)
