"""The magnet that holds the nail until the foam holds it harder."""

from morphquad_agent.airframe import Airframe
from morphquad_agent.vehicles.sim.assumptions import MAGNET_FORCE_N, MAGNET_REACH_M, NAIL_GRIP_M
from morphquad_agent.vehicles.sim.world import World
from morphquad_missions.compiled import Array
from morphquad_missions.quaternions import quat, rotate
from morphquad_missions.rotations import unit
from morphquad_missions.scene.wall import FOAM_THICKNESS_M, Wall


class Magnet:
    def __init__(self, world: World, airframe: Airframe, wall: Wall) -> None:
        self._world = world
        self._depth = world.data.qpos[world.joints[wall.id] :]
        self._normal = unit(wall.normal)
        self._face = wall.center @ self._normal + FOAM_THICKNESS_M
        self._tip = (0.0, 0.0, -airframe.nail_reach_m)
        self.holding = True
        world.set_nail(mounted=True)

    def pull(self, force: Array) -> None:
        """Write the magnet's force on the vehicle, and let go of a nail that stays in the foam."""
        if not self.holding or self._depth[0] < NAIL_GRIP_M:
            return
        qpos = self._world.data.qpos
        tip = qpos[:3] + rotate(quat(qpos[3:]), self._tip)
        gap = tip @ self._normal - (self._face - self._depth[0])
        self.holding = gap < MAGNET_REACH_M
        force[:] = -MAGNET_FORCE_N * self._normal if self.holding and gap > 0 else 0.0
        if not self.holding:
            self._world.set_nail(mounted=False)
