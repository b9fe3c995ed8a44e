import mujoco
import numpy as np
from hypothesis import assume, given

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.vehicles.sim.world import World
from support.flying import AIRFRAME, airborne, rotations, seeded, vectors, wxyz

SCENE = airborne(
    {"hold": {}},
    scene=[
        {"id": "pipe", "type": "pipe", "from": [0.5, -0.5, 1.6], "to": [0.7, 0.5, 2.3]},
        {
            "id": "box",
            "type": "box",
            "center": [-0.7, 0, 2],
            "size": [0.2, 1, 0.6],
            "rpy": [10, 20, 30],
        },
    ],
).scene


@seeded
@given(vectors(1), rotations)
def test_clearance_never_exceeds_mujocos_distance_and_is_within_four_centimetres(offset, attitude):
    world = World(AIRFRAME, SCENE, 0.001)
    model, data = world.model, world.data
    pose = data.qpos[:7] = np.array([*np.add(offset, [0, 0, 2]), *wxyz(attitude)])
    mujoco.mj_forward(model, data)
    exact = min(
        mujoco.mj_geomDistance(model, data, part, obstacle, 10, None)
        for part in np.flatnonzero(model.geom_bodyid == 1)
        for obstacle in (1, 2)
    )
    assume(exact > 0)
    assert exact - 0.04 <= Surroundings(AIRFRAME.solids(), SCENE).to_scene(pose) <= exact + 1e-4


def test_a_sweep_cannot_skip_a_wire():
    wire = {
        "id": "wire",
        "type": "pipe",
        "from": [37.3, -1, 2],
        "to": [37.3, 1, 2],
        "diameter": 0.001,
    }
    surroundings = Surroundings(AIRFRAME.solids(), airborne({"hold": {}}, scene=[wire]).scene)

    def crosses_at(height):
        start, end = (np.array([x, 0, height, 1.0, 0, 0, 0]) for x in (0, 100))
        return surroundings.can_move(start, end, 0.0, 0.0)

    assert not crosses_at(2.0) and crosses_at(2.2)
