import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from morphquad_agent.control.geometric import tracking_force, tracking_torque
from morphquad_agent.control.parameters import body_of, gains_of
from morphquad_agent.signals import State
from support.flying import AIRFRAME, airborne, directions, planned, rotation, seeded, vectors, wxyz

BODY, GAINS = body_of(AIRFRAME, 400), gains_of(AIRFRAME)
INERTIA = np.array(AIRFRAME.inertia_kg_m2)
TUMBLE = planned(
    airborne(
        {
            "setpoints": [
                {"t": 2, "position": [1, 0, 2], "rpy": [80, 40, 0]},
                {"t": 5, "rpy": [170, 0, 90]},
            ]
        }
    )
)


def fly_with_ideal_actuators(start, until):
    """Newton's and Euler's equations, integrated by SciPy. Returns the errors at the end."""
    state = State()

    def slope(t, y):
        state.position, state.quaternion = y[:3], y[3:7]
        state.velocity, state.angular_velocity = y[7:10], y[10:]
        reference = TUMBLE.references([t])[0]
        w, v, omega = y[3], y[4:7], y[10:]
        force = np.array(tracking_force(BODY, GAINS, state, reference))
        torque = np.array(tracking_torque(BODY, GAINS, state, reference))
        return [
            *y[7:10],
            -v @ omega / 2,
            *(w * omega + np.cross(v, omega)) / 2,
            *(force / AIRFRAME.mass_kg - [0, 0, 9.81]),
            *(torque - np.cross(omega, INERTIA * omega)) / INERTIA,
        ]

    end = solve_ivp(slope, (0, until), start, rtol=1e-7, atol=1e-9).y[:, -1]
    wanted = TUMBLE.references([until])[0]
    turn = rotation(wanted.quaternion).inv() * rotation(end[3:7])
    return np.linalg.norm(end[:3] - wanted.position), turn.magnitude()


@settings(seeded, max_examples=12)
@given(directions, st.floats(90, 178), vectors(1), vectors(2))
def test_it_converges_from_large_errors_onto_a_moving_reference(axis, degrees, offset, spin):
    attitude = Rotation.from_rotvec(np.radians(degrees) * np.array(axis) / np.linalg.norm(axis))
    start = [*np.add(offset, [0, 0, 2]), *wxyz(attitude), 0, 0, 0, *spin]
    distance, angle = fly_with_ideal_actuators(start, until=4)
    assert distance < 1e-3 and angle < 1e-3


def test_the_feed_forward_alone_follows_the_reference():
    assert_allclose(fly_with_ideal_actuators([0, 0, 2, 1, *[0] * 9], until=2.5), 0, atol=1e-5)
