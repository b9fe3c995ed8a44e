"""The forces that a mission's `disturbances` put on the vehicle."""

import math
from collections.abc import Sequence

import numpy as np

from morphquad_agent.vehicles.sim.assumptions import WIND_FORCE_N, WIND_SPEED_M_S, WIND_VARIATION
from morphquad_agent.vehicles.sim.sensors import SensorState, jump_frame
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.disturbances import Disturbance, Impulse, Pull, VioJump, VioLoss
from morphquad_missions.quaternions import quat, rotate
from morphquad_missions.records import Floats, Record, Records
from morphquad_missions.rotations import unit
from morphquad_missions.vectors import ZERO, Vec, add, add_scaled, cross, dot, scale, sub, vec


class DisturbanceRow(Record):
    """One disturbance of any kind, as compiled code reads it."""

    start: float = 0.0
    """Seconds of mission time."""
    end: float = 0.0
    """Seconds of mission time, or infinity."""
    ramp: float = 0.0
    """Seconds that it takes to reach full strength."""
    force: Floats = Floats(3)
    """Newtons, in the world frame."""
    torque: Floats = Floats(3)
    """Newton metres, in the world frame."""
    point: Floats = Floats(3)
    """Where it acts, in the body frame. A jet's is in the world, or NaN to follow the vehicle."""
    radius: float = 0.0
    """Of a jet, in metres; otherwise 0."""
    sweep: Floats = Floats(3)
    """How far a jet swings either way: metres, in the world frame."""
    period: float = 0.0
    """Of that swing, in seconds."""
    blinding: float = 0.0
    """Set if it blinds the VIO camera."""
    jumping: float = 0.0
    """Set if it is a jump of VIO that has yet to happen."""
    shift: Floats = Floats(3)
    """Of that jump: metres, in the world frame."""
    turn: float = 0.0
    """Of that jump: radians about the vertical."""


def disturbance_table(disturbances: Sequence[Disturbance]) -> Records[DisturbanceRow]:
    table = DisturbanceRow.array(len(disturbances))
    for row, item in zip(table, disturbances, strict=True):
        if isinstance(item, VioJump):
            row.start, row.end, row.jumping = item.start, math.inf, 1
            row.shift, row.turn = item.shift, math.radians(item.turn)
            continue
        row.start, row.end = item.start, item.start + (item.duration or math.inf)
        if isinstance(item, VioLoss):
            row.blinding = 1
        elif isinstance(item, Impulse):
            row.force, row.point = np.divide(item.impulse, item.duration), item.at
        elif isinstance(item, Pull):
            row.ramp, row.force, row.torque = item.ramp, item.force, item.torque
        else:
            row.force = unit(item.direction) * WIND_FORCE_N * (item.speed / WIND_SPEED_M_S) ** 2
            row.point = item.through or np.nan
            row.ramp, row.radius = item.ramp, item.radius
            row.sweep, row.period = item.sweep, item.period
    return table


@compiled
def camera_is_blind(table: Records[DisturbanceRow], t: float) -> bool:
    blind = False
    for row in table:
        blind |= row.blinding > 0 and row.start <= t < row.end
    return blind


@compiled
def jump_camera(
    table: Records[DisturbanceRow], t: float, sensors: SensorState, qpos: Array
) -> None:
    for row in table:
        if row.jumping > 0 and row.start <= t:
            jump_frame(sensors, vec(qpos), vec(row.shift), row.turn)
            row.jumping, row.end = 0.0, t


@compiled
def _jet(row: DisturbanceRow, t: float, qpos: Array, rotors: Array) -> tuple[float, Vec]:
    """The share of the jet that the body and the ducts catch, and where, from the body's origin."""
    aim = ZERO if math.isnan(row.point[0]) else sub(vec(row.point), vec(qpos))
    aim = add_scaled(aim, vec(row.sweep), math.sin(math.tau * (t - row.start) / row.period))
    force = vec(row.force)
    caught, moment = 1e-12, ZERO
    for part in range(5):
        arm = rotate(quat(qpos[3:]), vec(rotors[part])) if part < 4 else ZERO
        offset = sub(arm, aim)
        miss_squared = dot(offset, offset) - dot(offset, force) ** 2 / max(dot(force, force), 1e-12)
        share = math.exp(-miss_squared / (2 * row.radius**2))
        caught, moment = caught + share, add_scaled(moment, arm, share)
    return min(caught, 1.0), scale(moment, 1 / caught)


@compiled
def disturbance_wrench(
    table: Records[DisturbanceRow], t: float, dt: float, qpos: Array, rotors: Array, gust: float
) -> tuple[Vec, Vec]:
    """The mean force and torque over the step from `t`, in the world frame."""
    force, torque = ZERO, ZERO
    for row in table:
        if row.start < t + dt and t < row.end:
            share = (min(t + dt, row.end) - max(t, row.start)) / dt
            if row.ramp > 0:
                share *= min(1.0, max(t - row.start, 0.0) / row.ramp)
            if row.radius > 0:
                caught, arm = _jet(row, t, qpos, rotors)
                share *= caught * (1 + WIND_VARIATION * gust)
            else:
                arm = rotate(quat(qpos[3:]), vec(row.point))
            force = add_scaled(force, vec(row.force), share)
            torque = add_scaled(torque, add(vec(row.torque), cross(arm, vec(row.force))), share)
    return force, torque
