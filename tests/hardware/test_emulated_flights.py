"""The unchanged agent flies an emulated PX4 and servo bus, in real time over real sockets."""

import warnings

import numpy as np
import pytest

from morphquad_missions.reader import parse_mission
from support.emulated_world import EmulatedWorld
from support.flying import AIRFRAME, rotation
from support.processes import HOVERING, wait_for
from support.real_vehicle import Operator, forgiving_airframe

# The example's two turns, at nearly twice its pace, beginning right above the start.
PIPE_INSPECTION = """\
format: 1
scene:
  - {id: lower, type: pipe, from: [0.5, -1.5, 1.1], to: [0.5, 1.5, 1.1], diameter: 0.2}
  - {id: upper, type: pipe, from: [0.5, -1.5, 2.08], to: [0.5, 1.5, 2.08], diameter: 0.2}
steps:
  - takeoff: {height: 1.1, duration: 2.2}
  - inspect_pipe: {pipe: lower, radius: 0.5, turns: 2, duration: 15}
  - land: {duration: 2.5}
"""
# Waiting cannot make up for a longer one, since the agent's own clock runs on.
VOIDING_STALL_S = 0.1


def run(server, folder, scenarios, mode="onboard", second_chance=True, more="", **options):
    """A failure counts, unless the machine was seen to stall. Then it is flown once more."""
    world = EmulatedWorld(mode, **options)
    try:
        with world:
            path = folder / "vehicle.yaml"
            path.write_text(world.vehicle_file(forgiving_airframe(folder)) + more)
            operator = Operator(server, path)
            try:
                for scenario in scenarios:
                    scenario(world, operator)
            finally:
                operator.agent.stop()
    except AssertionError as failure:
        if not second_chance or world.longest_stall_s < VOIDING_STALL_S:
            raise
        warnings.warn(
            f"flown again after a stall of {world.longest_stall_s:.2f} s: {failure}", stacklevel=2
        )
        run(server, folder, scenarios, mode, second_chance=False, more=more, **options)
    else:
        assert world.px4.mistakes == set()


def hover(world, operator):
    flight_id = operator.start(HOVERING)
    operator.wait_until(lambda telemetry: (telemetry["t"] or 0) > 2.5)
    assert world.position[2] == pytest.approx(0.8, abs=0.15)
    return flight_id


def assert_landed(world):
    assert world.aircraft.vehicle.crash is None
    assert world.position[2] == pytest.approx(AIRFRAME.leg_length_m, abs=0.01)
    assert not world.px4.armed and world.thrust == 0


def inspect_the_pipe(world, operator):
    flight, columns = operator.finish(operator.start(PIPE_INSPECTION))
    print(flight["summary"], f"longest stall {world.longest_stall_s:.3f} s")
    assert flight["summary"]["outcome"] == "completed", flight["summary"]["warnings"]
    assert_landed(world)
    assert min(world.px4.mangled["lost"], world.px4.mangled["repeated"]) > 500
    assert np.linalg.norm(flight["summary"]["position_rmse_m"]) < 0.06
    assert flight["summary"]["attitude_rmse_deg"] < 5
    assert not flight["simulated"] and np.isnan(columns["true_x"]).all()
    assert world.worst_vision_error_m < 0.3

    # By the simulator's truth: twice round the pipe, with the nose at it.
    track = np.array(world.track)
    nose = rotation(track[:, 3:]).apply([1, 0, 0])
    pitch = np.degrees(np.unwrap(np.arctan2(nose[:, 2], nose[:, 0])))
    assert abs(pitch[-1]) == pytest.approx(720, abs=5)
    circling = (abs(pitch) > 10) & (abs(pitch) < 710)
    aimed_at = (track[:, :3] + 0.5 * nose)[circling]
    assert np.sqrt(np.mean(np.sum((aimed_at - [0.5, 0, 1.1]) ** 2, axis=1))) < 0.06

    if world.mode == "reference":
        assert np.isnan(columns["alpha1"]).all()
        assert ("L1AD_FORCE_EN", 1) in world.px4.parameter_writes
        assert world.px4.parameters["L1AD_FORCE_EN"] == 0
    else:
        assert np.ptp(columns["alpha1"]) > np.radians(700)
        assert abs(world.servos.angles_rad()).max() < 0.1


def lose_vio(world, operator):
    flight_id = hover(world, operator)
    world.camera_works = False
    summary = operator.finish(flight_id)[0]["summary"]
    assert summary["outcome"] == "aborted" and "VIO was lost" in summary["warnings"][0]
    assert_landed(world)
    assert "VIO" in operator.arm()
    world.camera_works = True


def kill_the_agent(world, operator):
    hover(world, operator)
    operator.agent.kill()
    world.patient = False
    wait_for(lambda: world.thrust == 0, "the motors to stop")
    assert world.motors_stopped_at - world.px4.setpoint_at < 0.21
    # The throttles were still up: it was the dead-man that stopped them.
    assert min(world.px4.actuators) > -0.5


def silence_a_servo(world, operator):
    operator.load(HOVERING)
    operator.wait_until_ready()
    world.servos.silence(7)
    wait_for(lambda: "Servo 7" in operator.blocking(), "the checklist to name the servo")
    assert "Servo 7" in operator.arm()
    world.servos.silence(7, False)

    flight_id = hover(world, operator)
    world.servos.silence(7)
    summary = operator.finish(flight_id)[0]["summary"]
    assert summary["outcome"] == "aborted" and "Servo 7" in " ".join(summary["warnings"])
    assert_landed(world)
    world.servos.silence(7, False)


def throw_the_switch(world, operator):
    world.px4.channels = [1500] * 4 + [1900]
    flight_id = hover(world, operator)
    assert world.router.from_agent["TIMESYNC"] == 0
    world.px4.channels[4] = 1000
    assert "switch was set to land" in operator.finish(flight_id)[0]["summary"]["warnings"][0]
    assert_landed(world)
    world.px4.channels[4] = 1900


def restart_the_agent(world, operator):
    hover(world, operator)
    before, killed_at = world.position, world.aircraft.time
    operator.agent.kill()
    world.patient = False
    wait_for(lambda: world.aircraft.time > killed_at + 4, "PX4 to have had time to disarm")
    assert world.px4.armed and world.position == pytest.approx(before, abs=0.2)

    operator.start_agent()
    operator.wait_until(lambda telemetry: telemetry["phase"] == "holding")
    world.patient = True
    assert operator.station.command("land", operator.name)["accepted"]
    operator.wait_until(lambda telemetry: telemetry["phase"] == "disarmed")
    assert_landed(world)


def test_beside_mavros_the_switch_or_a_dead_vio_lands_it_and_a_restarted_agent_takes_over(
    server, tmp_path
):
    scenarios = [throw_the_switch, lose_vio, restart_the_agent]
    run(server, tmp_path, scenarios, "reference", more="land_switch: {channel: 5}\n", mavros=True)


@pytest.mark.parametrize("mode", ["reference", "onboard"])
def test_the_pipe_is_inspected_though_packets_are_lost_and_repeated(server, tmp_path, mode):
    scene = parse_mission(PIPE_INSPECTION)
    run(server, tmp_path, [inspect_the_pipe], mode, mission=scene, lost=0.05, repeated=0.05)


def test_a_silent_servo_or_a_dead_vio_lands_it_and_a_killed_agent_stops_it(server, tmp_path):
    run(server, tmp_path, [silence_a_servo, lose_vio, kill_the_agent])
