"""Each value of a truth file's `vehicle`, against a closed form."""

import numpy as np
import pytest
from scipy import signal

from morphquad_agent.airframe import GRAVITY
from morphquad_agent.signals import ActuatorCommand
from morphquad_agent.sitl.aircraft import Aircraft
from morphquad_agent.vehicles.sim.sensors import take_frame
from morphquad_agent.vehicles.sim.truth_file import TruthFile, load_truth
from morphquad_agent.vehicles.sim.vehicle import SimVehicle
from morphquad_missions.errors import MissionError
from morphquad_missions.reference import Reference
from morphquad_missions.rotations import LEVEL
from support.flying import AIRFRAME

DT = 1 / 800


def aloft(command=None, airframe=AIRFRAME, **values):
    vehicle = SimVehicle(airframe, 1 / DT, truth=TruthFile(format=1, vehicle=values))
    vehicle.place(np.array([0, 0, 100.0]), LEVEL, command)
    return vehicle


def follow(vehicle, seconds, read, **goal):
    command, reference, rows = ActuatorCommand(**goal), Reference(), []
    for _ in range(round(seconds / DT)):
        vehicle.advance(command, reference, np.nan)
        rows.append(np.array(read(vehicle)))
    return np.arange(1, len(rows) + 1) * DT, np.array(rows)


def servo(vehicle):
    return vehicle.plant.actuators.angle[0, 0]


@pytest.mark.parametrize("believed_mass", [4.56, 4.0])
def test_mass_inertia_centre_gains_and_sag_give_newtons_and_eulers_accelerations(believed_mass):
    inertia, centre, gains = (0.1, 0.7, 0.8), np.array([0.02, 0.01, -0.01]), (1.1, 0.9, 1, 0.95)
    vehicle = aloft(
        ActuatorCommand(thrust=10),
        AIRFRAME.model_copy(update={"mass_kg": believed_mass}),
        mass_kg=4.9,
        inertia_kg_m2=inertia,
        centre_of_mass_m=tuple(centre),
        rotor_gains=gains,
        thrust_sag=0.2,
    )
    vehicle.plant.battery = 0.25
    _, (rates,) = follow(vehicle, DT, lambda each: each.world.data.qvel / DT, thrust=10)
    forces = np.outer(gains, [0, 0, 10 * (1 - 0.2 * 0.75)])
    spin = np.cross(AIRFRAME.rotor_positions - centre, forces).sum(axis=0) / inertia
    linear = forces.sum(axis=0) / 4.9 - [0, 0, GRAVITY] - np.cross(spin, centre)
    assert rates == pytest.approx([*linear, *spin], abs=1e-4)
    hover = 4.9 * GRAVITY / 4
    assert 0.25 - vehicle.plant.battery == pytest.approx(DT / 300 * (10 / hover) ** 1.5)


@pytest.mark.parametrize("delay", [0, 0.025, 0.2])
def test_a_rotor_lags_after_the_delay(delay):
    vehicle = aloft(command_delay_s=delay, rotor_lag_s=0.08)
    t, thrust = follow(vehicle, 0.6, lambda each: each.truth.thrust[0], thrust=10)
    assert thrust == pytest.approx(10 * -np.expm1(-np.maximum(t - delay, 0) / 0.08))


def test_a_servo_has_its_bandwidth_and_top_speed():
    values = {"command_delay_s": 0, "servo_bandwidth_rad_s": 12, "servo_rate_rad_s": 4}
    t, angle = follow(aloft(**values), 0.6, servo, alpha=0.1)
    _, ideal = signal.step(([12**2], [1, 2 * 0.9 * 12, 12**2]), T=t - DT)
    assert angle == pytest.approx(0.1 * ideal, abs=0.002)
    _, angle = follow(aloft(**values), 0.3, servo, alpha=10)
    assert np.diff(angle).max() / DT == pytest.approx(4)


def test_the_encoders_see_neither_backlash_nor_zeros():
    zeros = np.array([1, 0, -2, 0, 0, 3, 0, -1])
    vehicle = aloft(servo_backlash_deg=2, servo_zeros_deg=zeros.tolist())
    # The last turn back is within the play, so the gimbal stays.
    for goal, gimbal in [(20, 19), (10, 11), (11.5, 11)]:
        follow(vehicle, 0.5, servo, alpha=np.radians(goal), beta=np.radians(goal))
        x, y, z = vehicle.plant.air.directions.T
        true = np.degrees([*np.arctan2(x, z), *np.arcsin(-y)])
        assert true == pytest.approx(gimbal + zeros, abs=0.1)
        assert np.degrees([vehicle.state.alpha, vehicle.state.beta]) == pytest.approx(goal, abs=0.1)


@pytest.mark.parametrize("delay", [0, 0.03, 0.12])
def test_every_frame_is_fused_after_the_vio_delay(delay):
    vehicle = aloft(vio_delay_s=delay)
    t, fused_at = follow(vehicle, 1.01 + delay, lambda each: each.plant.estimator.fused_at)
    arrivals = np.flatnonzero(np.diff(fused_at)) + 1
    assert len(arrivals) == 30
    assert (t - fused_at)[arrivals] == pytest.approx(delay, abs=1.01 * DT)


@pytest.mark.parametrize(("noise", "drift"), [(0.02, 0), (0, 0.05)])
def test_vio_has_its_noise_and_drift(noise, drift):
    sensors = aloft(vio_noise_m=noise, vio_drift_m_per_minute=drift).plant.sensors
    pose, seen = np.array([0, 0, 0, *LEVEL]), []
    for sample in np.random.default_rng(0).standard_normal((1000, 9)):
        slot = int(sensors.frames) % len(sensors.due)
        take_frame(sensors, pose, sample)
        seen.append(sensors.frame_poses[slot, :3].copy())
    variance = 2 * noise**2 + drift**2 / (60 * 30)
    assert np.diff(seen, axis=0).var() == pytest.approx(variance, rel=0.1)


@pytest.mark.parametrize("delay", [0, 0.12, 0.5])
def test_the_sitl_aircraft_has_the_same_values(delay):
    scene = [{"id": "a", "type": "box", "center": (3, 0, 1), "size": (1, 1, 1)}]
    truth = TruthFile(format=1, vehicle={"mass_kg": 5, "vio_delay_s": delay}, scene=scene)
    aircraft, ages = Aircraft(AIRFRAME, truth=truth), []
    while aircraft.time < 1.02 + delay:
        aircraft.step()
        if pose := aircraft.camera_pose():
            ages.append(aircraft.time - pose.taken_at)
    assert ages == pytest.approx([delay + 0.002] * 30, abs=0.0021)
    assert aircraft.vehicle.world.model.body_mass[1] == 5
    assert list(aircraft.vehicle.world.objects) == ["a"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("vehicle: {mass_kg: -1}", "mass_kg"),
        ("vehicle: {mass: 5}", "mass_kg"),
        ("vehicle: {inertia_kg_m2: [0.04, 0.08, 0.2]}", "no rigid body"),
        ("vehicle: {rotor_gains: [1, 1, 1]}", "rotor_gains"),
        ("vehicle: {thrust_sag: 10}", "thrust_sag"),
        ("vehicle: {vio_delay_s: 80}", "vio_delay_s"),
        ("vehicle: {rotor_lag_s: .nan}", "rotor_lag_s"),
        (f"scene: [{'{id: a, type: hand, center: [1, 0, 1]}, ' * 2}]", "two objects"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, line, cause):
    (path := tmp_path / "truth.yaml").write_text(f"format: 1\n{line}\n")
    with pytest.raises(MissionError, match=cause) as raised:
        load_truth(path)
    assert raised.value.problems[0].line == 2
