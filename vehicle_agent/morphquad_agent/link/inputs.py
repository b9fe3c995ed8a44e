"""What an operator sends a vehicle, apart from missions and plain commands."""

import math
from typing import Annotated, Self

from pydantic import ConfigDict, Field, StrictFloat, StrictInt, StrictStr, model_validator

from morphquad_agent.link.telemetry import WireModel
from morphquad_missions.disturbances import Disturbance, Impulse, Pull, VioLoss, Wind

Share = Annotated[StrictFloat, Field(ge=-1, le=1)]
Shares = tuple[Share, Share, Share]
SettingValues = Annotated[dict[str, StrictFloat | StrictStr], Field(min_length=1, max_length=100)]
AddedTurns = Annotated[
    list[Annotated[StrictInt, Field(ge=-1000, le=1000)]], Field(min_length=8, max_length=8)
]

# Enough to throw the vehicle about, and too little to upset the simulator's integration.
MAX_PULL_N, MAX_TWIST_NM, MAX_KNOCK_N_S, MAX_LEVER_M = 200.0, 20.0, 50.0, 1.0


class LiveDisturbance(WireModel):
    """Exactly one, with the fields it has in a mission file. Its `start` counts from now."""

    model_config = ConfigDict(extra="forbid")

    wind: Wind | None = None
    impulse: Impulse | None = None
    pull: Pull | None = None
    vio_loss: VioLoss | None = None

    @property
    def chosen(self) -> Disturbance:
        [chosen] = self._given()
        return chosen

    def _given(self) -> list[Disturbance]:
        return [each for each in (self.wind, self.impulse, self.pull, self.vio_loss) if each]

    @model_validator(mode="after")
    def _one_within_limits(self) -> Self:
        if len(self._given()) != 1:
            raise ValueError("give exactly one of wind, impulse, pull and vio_loss")
        if self.pull:
            _limit("force", self.pull.force, MAX_PULL_N, "N")
            _limit("torque", self.pull.torque, MAX_TWIST_NM, "N·m")
        if self.impulse:
            _limit("impulse", self.impulse.impulse, MAX_KNOCK_N_S, "N·s")
            _limit("at", self.impulse.at, MAX_LEVER_M, "m")
        return self


def _limit(name: str, vector: tuple[float, ...], most: float, unit: str) -> None:
    if math.hypot(*vector) > most:
        raise ValueError(f"{name} may be at most {most:g} {unit}")
