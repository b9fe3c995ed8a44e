"""The truth file: how the simulated aircraft and scene differ from what flight code believes."""

from os import PathLike
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from morphquad_agent.airframe import Airframe
from morphquad_agent.config_files import load_config
from morphquad_agent.vehicles.sim import assumptions
from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Model
from morphquad_missions.scene import AnyObject
from morphquad_missions.scene.layout import require_unique_ids

FORMAT = 1
MAX_COMMAND_DELAY_S = 0.2
MAX_VIO_DELAY_S = 0.5

_Moment = Annotated[float, Field(ge=1e-4, le=100)]
_Offset = Annotated[float, Field(ge=-0.5, le=0.5)]
_Gain = Annotated[float, Field(ge=0, le=2)]
_Zero = Annotated[float, Field(ge=-45, le=45)]


class TrueVehicle(Model):
    """The aircraft as it is. Values are absolute, and one left out is the simulator's usual one."""

    mass_kg: Annotated[float, Field(ge=0.1, le=200)] | None = None
    """Without a tool."""
    inertia_kg_m2: tuple[_Moment, _Moment, _Moment] | None = None
    """About the centre of mass, along the body's axes."""
    centre_of_mass_m: tuple[_Offset, _Offset, _Offset] = assumptions.CENTRE_OF_MASS_M
    """In the body frame."""
    rotor_gains: tuple[_Gain, _Gain, _Gain, _Gain] = assumptions.ROTOR_GAINS
    """Each rotor's thrust over what it was asked for, at full charge."""
    rotor_lag_s: Annotated[float, Field(ge=0.001, le=2)] = assumptions.ROTOR_LAG_S
    """The rotors' time constant."""
    thrust_sag: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The share of thrust lost by the time the battery is empty."""
    command_delay_s: Annotated[float, Field(ge=0, le=MAX_COMMAND_DELAY_S)] = (
        assumptions.COMMAND_DELAY_S
    )
    """Before a command reaches the rotors and the servos."""
    servo_bandwidth_rad_s: Annotated[float, Field(ge=1, le=200)] = assumptions.SERVO_FREQUENCY_RAD_S
    """The servos' natural frequency."""
    servo_rate_rad_s: Annotated[float, Field(ge=0.1, le=100)] = assumptions.SERVO_RATE_RAD_S
    """Their top speed."""
    servo_backlash_deg: Annotated[float, Field(ge=0, le=30)] = 0.0
    """The total play between a servo and its gimbal, which the encoder does not see."""
    servo_zeros_deg: tuple[_Zero, _Zero, _Zero, _Zero, _Zero, _Zero, _Zero, _Zero] = (0.0,) * 8
    """True minus measured: α1 to α4, then β1 to β4."""
    vio_delay_s: Annotated[float, Field(ge=0, le=MAX_VIO_DELAY_S)] = assumptions.VIO_DELAY_S
    """From a frame to its pose reaching the estimator."""
    vio_noise_m: Annotated[float, Field(ge=0, le=1)] = assumptions.VIO_NOISE_M
    """The standard deviation of a pose's position, on each axis."""
    vio_drift_m_per_minute: Annotated[float, Field(ge=0, le=10)] = (
        assumptions.VIO_DRIFT_M_PER_MINUTE
    )
    """The standard deviation of its random walk after a minute, on each axis."""

    @model_validator(mode="after")
    def _inertia_is_physical(self) -> Self:
        if self.inertia_kg_m2:
            least, middle, greatest = sorted(self.inertia_kg_m2)
            if greatest > (least + middle) * (1 + 1e-9):
                raise FieldError(
                    ("inertia_kg_m2",),
                    "no rigid body has one moment of inertia above the sum of the other two",
                    f"Make the greatest {least + middle:.6g} or less.",
                )
        return self

    def mass_on(self, airframe: Airframe) -> float:
        return self.mass_kg or airframe.mass_kg * assumptions.MASS_FACTOR

    def inertia_on(self, airframe: Airframe) -> tuple[float, ...]:
        if self.inertia_kg_m2 is None:
            return tuple(each * assumptions.INERTIA_FACTOR for each in airframe.inertia_kg_m2)
        # A flat body is on the limit, and MuJoCo refuses one that rounding has put beyond it.
        x, y, z = self.inertia_kg_m2
        return min(x, y + z), min(y, x + z), min(z, x + y)


USUAL_VEHICLE = TrueVehicle()


class TruthFile(Model):
    """The world as it is. Only the simulator reads it."""

    format: Literal[1]
    """The version of the file format."""
    vehicle: TrueVehicle = USUAL_VEHICLE
    """How the aircraft differs from the simulator's usual one."""
    scene: Annotated[list[AnyObject], Field(max_length=1000)] | None = None
    """Replaces the mission's scene whole. Left out, the scene is as the mission says."""

    @model_validator(mode="after")
    def _ids_are_unique(self) -> Self:
        require_unique_ids(self.scene or ())
        return self


def load_truth(path: str | PathLike[str]) -> TruthFile:
    """Raises MissionError with the file and the line at fault."""
    return load_config(path, TruthFile, FORMAT)
