"""Which servo turns which gimbal axis, and how it is mounted."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from morphquad_agent.vehicles.servos.registers import BAUD_CODES, COUNTS_PER_TURN, MAX_GAIN, MAX_ID
from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Model

AXES = tuple(f"{axis}{rotor}" for axis in ("alpha", "beta") for rotor in range(1, 5))


class ServoError(ValueError):
    """The servos cannot be used. The message is for the operator."""


class Servo(Model):
    """One servo's id on the bus, and how it is mounted."""

    id: Annotated[int, Field(ge=0, le=MAX_ID)]
    zero: Annotated[int, Field(ge=0, lt=COUNTS_PER_TURN)] | None = None
    """The count at which the rotor thrusts straight up. Nothing moves until it is set."""
    direction: Literal[1, -1] = 1
    """1 if the count rises with the angle."""


class ServoGains(Model):
    """Of a servo's position controller, in the units of its control table."""

    p: Annotated[int, Field(ge=1, le=MAX_GAIN)]
    i: Annotated[int, Field(ge=0, le=MAX_GAIN)]
    d: Annotated[int, Field(ge=0, le=MAX_GAIN)]


Four = tuple[Servo, Servo, Servo, Servo]


class ServoConfig(Model):
    """The servo bus and its eight servos, as a vehicle file gives them."""

    port: Annotated[str, Field(min_length=1)] = "/dev/ttyUSB0"
    baud: int = 1_000_000
    alpha: Four = (Servo(id=1), Servo(id=2), Servo(id=3), Servo(id=4))
    beta: Four = (Servo(id=5), Servo(id=6), Servo(id=7), Servo(id=8))
    """Both in rotor order."""
    alpha_gains: ServoGains = ServoGains(p=2000, i=100, d=600)
    beta_gains: ServoGains = ServoGains(p=1000, i=75, d=0)
    """The defaults are the authors'. At the servos' own, a load holds a gimbal off its goal."""

    @model_validator(mode="after")
    def _is_one_bus(self) -> Self:
        if self.baud not in BAUD_CODES:
            rates = ", ".join(map(str, BAUD_CODES))
            raise FieldError(("baud",), f"the servos cannot run at {self.baud}", f"Use {rates}.")
        for index, servo_id in enumerate(self.ids):
            if servo_id in self.ids[:index]:
                place = ("alpha" if index < 4 else "beta", index % 4, "id")
                raise FieldError(place, f"two servos have the id {servo_id}")
        return self

    @property
    def servos(self) -> tuple[Servo, ...]:
        """In the order of AXES."""
        return self.alpha + self.beta

    @property
    def ids(self) -> list[int]:
        return [servo.id for servo in self.servos]

    def gains(self, servo_id: int) -> ServoGains:
        return self.alpha_gains if self.ids.index(servo_id) < 4 else self.beta_gains

    def label(self, servo_id: int) -> str:
        return f"Servo {servo_id} ({AXES[self.ids.index(servo_id)]})"
