"""Missions on either side of every limit."""

import numpy as np

from support.flying import mission, planned


def random_mission(seed):
    random = np.random.default_rng(seed)

    def pose():
        position = random.uniform([-1.5, -1.5, 0.3], [1.5, 1.5, 2.5])
        return {"position": position.tolist(), "rpy": random.uniform(-180, 180, 3).tolist()}

    def step():
        duration = float(np.exp(random.uniform(np.log(1), np.log(6))))
        kind = random.choice(["move", "rotate", "setpoints"])
        if kind == "move":
            return {"move": {**pose(), "duration": duration}}
        if kind == "rotate":
            axis, angle = random.normal(size=3).tolist(), random.uniform(-500, 500)
            return {"rotate": {"axis": axis, "angle": angle, "duration": 1.5 * duration}}
        return {"setpoints": [{"t": duration * k, **pose()} for k in (0.8, 1.6)]}

    steps = [step() for _ in range(random.integers(1, 4))]
    if random.random() < 0.5:
        fields = {"start": pose()}
    else:
        fields, steps = {}, [{"takeoff": {}}] * int(random.random() < 0.7) + steps
    steps += [{"land": {}}] * int(random.random() < 0.3)

    # An obstacle about as far from the path as the vehicle is wide.
    plan = planned(mission(*steps, **fields))
    near = plan.references([random.uniform(0, plan.duration)]).each.position[0]
    away, along = np.linalg.qr(random.normal(size=(3, 3)))[0][:2]
    middle = near + away * random.uniform(0.3, 0.6)
    ends = {"from": (middle - along).tolist(), "to": (middle + along).tolist()}
    return mission(*steps, scene=[{"id": "p", "type": "pipe", "diameter": 0.1, **ends}], **fields)
