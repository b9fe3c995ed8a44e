"""Turns MAVLink mission items into steps, in the east-north-up frame about home."""

import math
from collections import defaultdict
from dataclasses import replace

from morphquad_missions.envelope import Envelope
from morphquad_missions.errors import MissionError, Problem
from morphquad_missions.fields import MIN_DURATION_S
from morphquad_missions.importers import mavlink_items as mavlink
from morphquad_missions.importers.draft import Fields, listed, rounded
from morphquad_missions.importers.geodesy import Home
from morphquad_missions.importers.mavlink_items import Item, MavCommand
from morphquad_missions.steps.land import SPOOL_DOWN_S
from morphquad_missions.steps.takeoff import SPOOL_UP_S

_LEAST_SPEED_M_S = 1e-3
_DEFAULT_TAKEOFF_M = 1.0
# The usual legal ceiling. A greater altitude is unlikely to be meant as a height above home.
_HIGHEST_GUESS_M = 120.0
# A file's speed is for level flight. These are within the defaults of both PX4 and ArduPilot.
_CLIMB_M_S, _DESCENT_M_S = 2.5, 1.2
_LONG_LANDING_S = 20.0


def route_steps(
    items: list[Item],
    home: Home | None,
    envelope: Envelope,
    notes: list[str],
    *,
    speed: float | None = None,
    ardupilot: bool,
) -> list[Fields]:
    """Adds to `notes`. With `ardupilot`, a yaw or an altitude of 0 means unset."""
    if len(items) > mavlink.MAX_ITEMS:
        raise MissionError([Problem(f"the file has over {mavlink.MAX_ITEMS:,} mission items")])
    if home is None and (place := next(filter(None, (i.coordinates for i in items)), None)):
        home = Home(*place, None)
        notes.append("The file has no home position, so its first place is taken for home.")
    route = _Route(home, envelope, speed, ardupilot)
    for item in items:
        route.take(item)
    if not route.steps:
        advice = " ".join([*notes, *route.notes()]) or None
        raise MissionError([Problem("the file holds no waypoints", suggestion=advice)])
    if home:
        notes.append(f"Home, {home.latitude:.7f}°, {home.longitude:.7f}°, is the origin.")
    notes += route.notes()
    notes.append(
        "The vehicle stops at each waypoint, and keeps its heading where none is set. "
        + (
            f"The file's speed is the top speed of each leg, with climbs at up to {_CLIMB_M_S:g} "
            f"m/s and descents at up to {_DESCENT_M_S:g} m/s."
            if route.timed
            else "The file sets no speed, so the airframe's pace applies."
        )
    )
    if route.flying:
        notes.append("The mission ends in the air. Add a `land` step to land.")
    return route.steps


class _Route:
    def __init__(
        self, home: Home | None, envelope: Envelope, speed: float | None, ardupilot: bool
    ) -> None:
        self.steps: list[Fields] = []
        self.flying = self.timed = self._ended = False
        self._home, self._envelope, self._ardupilot = home, envelope, ardupilot
        self._speed = self._default_speed = speed
        self._position = [0.0, 0.0, envelope.rest_height]
        self._yaw = 0.0
        self._remarks: dict[str, list[str]] = defaultdict(list)

    def notes(self) -> list[str]:
        return [f"{text} ({listed(labels)})." for text, labels in self._remarks.items()]

    def take(self, item: Item) -> None:
        if self._ended:
            self._remark(item, "Left out: what follows a return or an endless loiter")
            return
        if not item.continues:
            self._remark(item, "Left out: the wait for the operator to continue")
        if item.command in mavlink.WAYPOINTS | mavlink.TAKEOFFS:
            self._visit(item)
        elif item.command in mavlink.LANDINGS:
            self._land(self._east_north(item), self._heading(item))
        elif item.command == MavCommand.RETURN:
            self._remark(item, "The return keeps its height, not the autopilot's return altitude")
            self._land([0.0, 0.0], self._yaw)
            self._ended = True
        elif item.command == MavCommand.DELAY and item.params[0] >= 0:
            self._hold(item.params[0])
        elif item.command == MavCommand.YAW and self.flying and not math.isnan(item.params[0]):
            self._turn(item)
        elif item.command == MavCommand.SPEED:
            self._change_speed(item)
        else:
            self._remark(item, f"Left out: {mavlink.describe(item.command)}")

    def _visit(self, item: Item) -> None:
        place, height = self._east_north(item), self._height(item)
        if not self.flying:
            if item.command not in mavlink.TAKEOFFS:
                self._remark(item, "A take-off is added before the first waypoint")
            self._take_off(height)
        if height is None:
            height = self._position[2]
        self._move([*place, height], self._heading(item))
        first, radius, passing = item.params[:3]
        if item.command in (
            MavCommand.WAYPOINT,
            MavCommand.SPLINE_WAYPOINT,
            MavCommand.LOITER_TIME,
        ):
            self._hold(first)
        if item.command == MavCommand.WAYPOINT and (abs(radius) > 0 or abs(passing) > 0):
            self._remark(item, "Left out: the acceptance or pass radius")
        elif item.command == MavCommand.SPLINE_WAYPOINT:
            self._remark(item, "A spline is flown as a straight line")
        elif item.command == MavCommand.LOITER_TURNS:
            self._remark(item, "Left out: the circles of a loiter; only its centre is visited")
        elif item.command == MavCommand.LOITER_TIME and abs(passing) > 0:
            self._remark(item, "Left out: the radius of a loiter")
        self._ended = item.command == MavCommand.LOITER_UNLIMITED

    def _take_off(self, height: float | None) -> None:
        if height is None or height <= self._envelope.rest_height:
            height = _DEFAULT_TAKEOFF_M
        top = [*self._position[:2], height]
        # The step's duration includes the start of the rotors.
        timing = {name: round(s + SPOOL_UP_S, 1) for name, s in self._timing(top, 0.0).items()}
        self.steps.append({"takeoff": {"height": height, **timing}})
        self._position, self.flying = top, True

    def _land(self, place: list[float], yaw: float) -> None:
        if self.flying:
            self._move([*place, self._position[2]], yaw)
            floor = [*place, self._envelope.rest_height]
            self.steps.append({"land": self._landing_timing(floor)})
            self._position, self.flying = floor, False

    def _move(self, position: list[float], yaw: float) -> None:
        turn = math.remainder(yaw - self._yaw, 360)
        fields: Fields = {} if position == self._position else {"position": position}
        if abs(turn) > 1e-6:
            self._yaw = round(self._yaw + turn, 6)
            fields["rpy"] = [0.0, 0.0, self._yaw]
        if fields:
            self.steps.append({"move": fields | self._timing(position, turn)})
        self._position = position

    def _timing(self, position: list[float], turn_deg: float) -> Fields:
        if self._speed is None:
            return {}
        self.timed = True
        limits = replace(self._envelope, speed=self._speed)
        distance = math.dist(position, self._position)
        rise = position[2] - self._position[2]
        vertical = replace(self._envelope, speed=_CLIMB_M_S if rise > 0 else _DESCENT_M_S)
        duration = max(
            limits.duration_for(distance, math.radians(abs(turn_deg))),
            vertical.duration_for(abs(rise), 0.0),
        )
        return {"duration": duration}

    def _landing_timing(self, floor: list[float]) -> Fields:
        """From high up, the airframe's own gentle landing would take minutes."""
        gentle = self._envelope.duration_for(self._position[2] - floor[2], 0.0)
        timing = self._timing(floor, 0.0)
        if gentle < _LONG_LANDING_S or timing.get("duration", math.inf) >= gentle:
            return {}
        return {"duration": round(timing["duration"] + SPOOL_DOWN_S, 1)}

    def _hold(self, seconds: float) -> None:
        if seconds >= MIN_DURATION_S:
            self.steps.append({"hold": {"duration": seconds}})

    def _turn(self, item: Item) -> None:
        angle, rate, direction, relative = (0.0 if math.isnan(p) else p for p in item.params[:4])
        # Headings run clockwise, and our yaw anticlockwise.
        if relative:
            turn = angle if direction < 0 else -angle
        else:
            turn = math.remainder(90 - angle - self._yaw, 360)
            if direction * turn > 0:
                turn -= math.copysign(360, direction)
        if abs(turn) > 1e-6:
            fields: Fields = {"axis": [0, 0, 1], "angle": turn}
            if rate > 1e-3:
                limits = replace(self._envelope, turn_rate=math.radians(rate))
                fields["duration"] = limits.duration_for(0.0, math.radians(abs(turn)))
            self.steps.append({"rotate": fields})
            self._yaw = math.remainder(self._yaw + turn, 360)

    def _change_speed(self, item: Item) -> None:
        kind, speed, throttle = item.params[:3]
        if kind in (2, 3):
            self._remark(item, "Left out: a speed for climbing or descending")
        elif speed >= _LEAST_SPEED_M_S:
            self._speed = speed
        elif speed == -2:
            self._speed = self._default_speed
        if throttle > 0:
            self._remark(item, "Left out: a throttle setting")

    def _east_north(self, item: Item) -> list[float]:
        if item.frame in (mavlink.LOCAL_ENU, mavlink.LOCAL_NED):
            given = item.params[4:6] if item.frame == mavlink.LOCAL_ENU else item.params[5:3:-1]
            pairs = zip(given, self._position, strict=False)
            return [old if math.isnan(new) else new for new, old in pairs]
        if item.frame not in mavlink.GLOBAL_FRAMES and any(abs(p) > 0 for p in item.params[4:]):
            raise item.error(f"MAVLink frame {item.frame} is not one that places a waypoint here")
        if self._home is None or (place := item.coordinates) is None:
            return self._position[:2]
        if max(abs(place[0] - self._home.latitude), _apart(place[1], self._home.longitude)) > 45:
            raise item.error("this place is thousands of kilometres from home")
        return rounded(self._home.east_north(*place), 3)

    def _height(self, item: Item) -> float | None:
        height, absolute = item.params[6], item.frame in mavlink.ABSOLUTE_FRAMES
        if math.isnan(height) or (height == 0 and self._ardupilot):
            self._remark(item, "No altitude is set, so the height is kept, or 1 m after take-off")
            return None
        if absolute and self._home and self._home.altitude is not None:
            height -= self._home.altitude
        elif absolute:
            if height > _HIGHEST_GUESS_M:
                raise item.error("this altitude is above sea level, but home's altitude is unknown")
            self._remark(item, "Home's altitude is unknown, so absolute altitudes count from home")
        elif item.frame == mavlink.LOCAL_NED:
            height = -height
        elif item.frame in mavlink.TERRAIN_FRAMES:
            self._remark(item, "Altitudes above terrain are taken as above home, on flat ground")
        if height < 0:
            self._remark(
                item,
                "Absolute altitudes are below home, so the path runs under the floor. If they "
                "were meant as heights above home, set their frame to relative and convert again"
                if absolute
                else "Altitudes are below home, so the path runs under the floor",
            )
        return round(height, 3)

    def _heading(self, item: Item) -> float:
        heading = item.params[3]
        # The other commands use this parameter for something else.
        with_yaw = {
            MavCommand.WAYPOINT,
            MavCommand.LOITER_UNLIMITED,
            *mavlink.TAKEOFFS,
            *mavlink.LANDINGS,
        }
        if math.isnan(heading) or item.command not in with_yaw:
            return self._yaw
        if heading == 0 and self._ardupilot:
            self._remark(item, "A yaw of 0 is read as unset, as ArduPilot does; 360 faces north")
            return self._yaw
        return 90 - heading

    def _remark(self, item: Item, text: str) -> None:
        self._remarks[text].append(item.label)


def _apart(longitude: float, other: float) -> float:
    return abs(math.remainder(longitude - other, 360))
