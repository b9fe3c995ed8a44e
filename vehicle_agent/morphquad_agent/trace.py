"""The channels of a flight's trace, which has one row for each control tick. NaN means absent.

To record something new, store it in one of the tick's records and add a line at the end of
CHANNELS. The columns, the code that writes a row and the live telemetry all follow that table.
"""

from dataclasses import dataclass

from morphquad_missions.reference import REFERENCE_FIELD_COLUMNS, Mode


@dataclass(frozen=True)
class Channel:
    """One quantity, with a column for each of its components."""

    columns: tuple[str, ...]
    unit: str
    """Empty for a pure number."""
    description: str
    source: str
    """A Python expression over the arguments of `flight.trace_row.write_row`.

    It is compiled, and must give a number for one column or an array for several.
    """
    when: str | None = None
    """A condition over the same names. While it is false, the channel is absent."""
    telemetry: str | None = None
    """The field of `Telemetry` that carries it live. One that is not declared there is added."""


def _xyz(prefix: str) -> tuple[str, ...]:
    return tuple(prefix + axis for axis in "xyz")


def _wxyz(prefix: str) -> tuple[str, ...]:
    return tuple(prefix + part for part in "wxyz")


def _per_rotor(prefix: str) -> tuple[str, ...]:
    return tuple(prefix + rotor for rotor in "1234")


def _reference(field: str, unit: str, description: str) -> Channel:
    return Channel(REFERENCE_FIELD_COLUMNS[field], unit, description, f"reference.{field}")


# On the floor the estimate would be the floor's reaction, which is not worth showing.
_CONTROLLED_IN_THE_AIR = "controller.support == 1 and not controller.resting"
_FEELING = "steering.feeling"
_TWISTING = f"{_FEELING} and reference.intent.mode == {Mode.TWIST.value}"

# Stored flights and users' scripts depend on these names and on their order.
CHANNELS = (
    Channel(("t",), "s", "Time since the mission's start", "t"),
    Channel(_xyz(""), "m", "Estimated position, in the world frame", "state.position"),
    Channel(_wxyz("q"), "", "Estimated attitude, body to world", "state.quaternion"),
    _reference("position", "m", "Reference position, in the world frame"),
    _reference("quaternion", "", "Reference attitude, body to world"),
    _reference("velocity", "m/s", "Reference velocity, in the world frame"),
    _reference("angular_velocity", "rad/s", "Reference angular velocity, in its body frame"),
    Channel(_xyz("true_"), "m", "The simulator's true position", "truth.position"),
    Channel(_wxyz("true_q"), "", "The simulator's true attitude", "truth.quaternion"),
    Channel(
        _per_rotor("alpha"),
        "rad",
        "Measured gimbal angle α, unwrapped",
        "state.alpha",
        telemetry="alpha",
    ),
    Channel(
        _per_rotor("beta"),
        "rad",
        "Measured gimbal angle β, unwrapped",
        "state.beta",
        telemetry="beta",
    ),
    Channel(_per_rotor("alpha_cmd"), "rad", "Commanded gimbal angle α, unwrapped", "command.alpha"),
    Channel(_per_rotor("beta_cmd"), "rad", "Commanded gimbal angle β, unwrapped", "command.beta"),
    Channel(
        _per_rotor("thrust"),
        "N",
        "Each rotor's thrust, before gain error and air effects",
        "truth.thrust",
        telemetry="thrust_n",
    ),
    Channel(_xyz("v"), "m/s", "Estimated velocity, in the world frame", "state.velocity"),
    Channel(
        _xyz("w"),
        "rad/s",
        "Estimated angular velocity, in the body frame",
        "state.angular_velocity",
    ),
    Channel(
        _xyz("ext_f"),
        "N",
        "Estimated outside force, in the world frame",
        "controller.l1.estimate[:3]",
        when=_CONTROLLED_IN_THE_AIR,
        telemetry="outside_force_n",
    ),
    Channel(
        _xyz("ext_m"),
        "N·m",
        "Estimated outside torque, in the body frame",
        "controller.l1.estimate[3:]",
        when=_CONTROLLED_IN_THE_AIR,
        telemetry="outside_torque_nm",
    ),
    Channel(("step",), "", "Index of the mission's step from 0, or −1", "reference.intent.step"),
    Channel(
        ("vio_age",),
        "s",
        "Time since the last fused pose was seen",
        "state.vio_age",
        telemetry="vio_age_s",
    ),
    Channel(("battery",), "", "The share of charge left", "state.battery", telemetry="battery"),
    Channel(
        ("contact_force",),
        "N",
        "Estimated force on a task's surface",
        "controller.contact.load",
        when=f"{_FEELING} and reference.intent.mode != {Mode.TWIST.value}",
    ),
    Channel(
        ("valve_torque",),
        "N·m",
        "Estimated torque on a valve, anticlockwise",
        "-controller.contact.load",
        when=_TWISTING,
    ),
    Channel(
        ("valve_angle",),
        "rad",
        "Measured turn of a valve in this step, anticlockwise",
        "controller.contact.turned",
        when=_TWISTING,
    ),
)

COLUMNS = tuple(name for channel in CHANNELS for name in channel.columns)
_BY_SOURCE = {channel.source: channel for channel in CHANNELS}


def columns_of(*sources: str) -> tuple[str, ...]:
    """The columns of the channels with these sources, such as "state.position"."""
    return tuple(name for source in sources for name in _BY_SOURCE[source].columns)


def indices_of(*sources: str) -> list[int]:
    """Where in a row the channels with these sources are."""
    return [COLUMNS.index(name) for name in columns_of(*sources)]


POSE_COLUMNS = columns_of("state.position", "state.quaternion")
