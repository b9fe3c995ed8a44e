"""Keeps a way down ready throughout a flight, with the flown path to fall back on."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.flight.descent import descent_s
from morphquad_agent.flight.way_down import (
    LEEWAY_M,
    ROOMY_M,
    Running,
    Search,
    WayDown,
    can_move,
    look_us,
    search_flat_object,
    search_floor,
)
from morphquad_missions.compiled import Array
from morphquad_missions.envelope import Envelope

_SPACING_M = 0.1
_MAX_CORNERS = 2000
# A shortcut turns by less than this half angle's worth, so going back also unwinds the cables.
_LEAST_COSINE = 0.2
_TICK_BUDGET_US = 60.0
_SAMPLES_BETWEEN_SEARCHES = 5


@dataclass(eq=False)
class _Corner:
    pose: Array
    scene_m: float
    """The least distance from the scene along the flown path since the corner before."""
    floor_m: float
    scene: Surroundings
    """In which the leg from the corner before was found clear."""
    way: WayDown | None = None
    searched_in: Surroundings | None = None


class Trail:
    """The poses that the reference went through, with every corner cut that can be.

    It begins at `poses`, which must be joined by clear straight moves.
    """

    def __init__(self, poses: Sequence[Array], surroundings: Surroundings) -> None:
        self.corners = deque(
            (_Corner(pose, 0.0, 0.0, surroundings) for pose in poses), maxlen=_MAX_CORNERS
        )
        self._new: deque[Array] = deque()
        self._last, self._reach = poses[-1], surroundings.reach

    def add(self, pose: Array) -> bool:
        """Quick, since `straighten` does the work. False if the pose is too near the last."""
        cosine = float(pose[3:] @ self._last[3:])
        turn = 2 * math.acos(min(abs(cosine), 1.0))
        if math.dist(pose[:3], self._last[:3]) + self._reach * turn < _SPACING_M:
            return False
        if cosine < 0:
            pose[3:] *= -1
        self._new.append(pose)
        self._last = pose
        return True

    def straighten(self, scene: Surroundings) -> Search[None]:
        """Take the added poses in. A shortcut keeps as much room as the flown path, up to 20 cm."""
        corners = self.corners
        while self._new:
            pose = self._new[0]
            new = _Corner(pose, scene.to_scene(pose), scene.to_floor(pose), scene)
            yield 2 * look_us(scene)
            kept = len(corners)
            while kept > 1 and (before := corners[kept - 2]).pose[3:] @ pose[3:] > _LEAST_COSINE:
                cut = corners[kept - 1]
                scene_m = min(new.scene_m, cut.scene_m, scene.to_scene(before.pose))
                floor_m = min(new.floor_m, cut.floor_m)
                # Never along a slope to the floor itself, where the vehicle must go straight down.
                margins = min(ROOMY_M, scene_m - LEEWAY_M), min(ROOMY_M, floor_m - LEEWAY_M)
                if not (yield from can_move(scene, before.pose, pose, *margins)):
                    break
                new.scene_m, new.floor_m, kept = scene_m, floor_m, kept - 1
            # Nothing has changed until here, so a search that is dropped half way does no harm.
            while len(corners) > kept:
                corners.pop()
            corners.append(new)
            self._new.popleft()

    def way_back(self, scene: Surroundings) -> Search[list[Array]]:
        """The poses from the newest to the first."""
        yield from self.straighten(scene)
        return [corner.pose for corner in reversed(self.corners)]


class WayPlanner:
    """Works the way down out again as the vehicle moves, a little on each tick.

    `flown` are the poses by which the vehicle got where it is. If `from_floor`, the first stands
    on the floor.
    """

    def __init__(
        self, flown: Sequence[Array], from_floor: bool, scene: Surroundings, envelope: Envelope
    ) -> None:
        self.scene = scene
        """As it now stands. Replace it when something has moved."""
        self.seconds = 0.0
        """How long the newest way down takes."""
        self._envelope = envelope
        self._trail = Trail(flown, scene)
        if from_floor:
            first = self._trail.corners[0]
            first.way, first.searched_in = WayDown([first.pose]), scene
        self._pose: Array | None = flown[-1]
        self._samples = _SAMPLES_BETWEEN_SEARCHES
        self._work: Running[None] | None = None

    def sample(self, pose: Array) -> None:
        """Call about ten times a second in free flight, with the reference's pose."""
        self._samples += 1
        if self._trail.add(pose):
            self._pose = pose
        if self._work is None and self._pose is not None:
            self._work = Running(self._keep_ready(self._pose))

    def step(self) -> None:
        """Call on each tick."""
        if self._work and self._work.advance(_TICK_BUDGET_US):
            self._work = None

    def search(
        self, pose: Array, pitch: float, seconds_left: float, thorough: bool = False
    ) -> Search[WayDown | None]:
        """The way down from here: to the floor if one takes less than `seconds_left`.

        Unless it is `thorough` it is quick, since it falls back on what was worked out ahead.
        """
        self._work = None
        scene, envelope = self.scene, self._envelope
        way = (yield from search_floor(pose, scene, pitch, thorough)) or (
            yield from self._back_along_trail(pose, search_one=False)
        )
        if way is None or descent_s(way, envelope) > seconds_left:
            flat = yield from search_flat_object(pose, scene, envelope, pitch)
            if flat and (way is None or descent_s(flat, envelope) < descent_s(way, envelope)):
                return flat
        return way

    def _keep_ready(self, pose: Array) -> Search[None]:
        yield from self._trail.straighten(self.scene)
        if self._samples < _SAMPLES_BETWEEN_SEARCHES:
            return
        self._samples, self._pose = 0, None
        way = (
            (yield from search_floor(pose, self.scene))
            or (yield from self._back_along_trail(pose, search_one=True))
            or (yield from search_flat_object(pose, self.scene, self._envelope))
        )
        self.seconds = descent_s(way, self._envelope) if way else self.seconds

    def _back_along_trail(self, pose: Array, search_one: bool) -> Search[WayDown | None]:
        """To the newest corner with a known way down. `search_one` tries one more corner first."""
        scene, poses = self.scene, [pose]
        yield from self._trail.straighten(scene)
        leg_seen_in = scene
        for corner in reversed(list(self._trail.corners)):
            # Something has moved since this leg was flown, and may now be across it.
            if leg_seen_in is not scene and not (
                yield from can_move(scene, poses[-1], corner.pose, LEEWAY_M, -math.inf)
            ):
                return None
            leg_seen_in = corner.scene
            if corner.searched_in is not scene and (corner.way or (search_one and len(poses) > 1)):
                corner.way = yield from search_floor(corner.pose, scene)
                corner.searched_in, search_one = scene, False
            if corner.way:
                return corner.way.after(poses)
            poses.append(corner.pose)
            yield 1.0
        return None
