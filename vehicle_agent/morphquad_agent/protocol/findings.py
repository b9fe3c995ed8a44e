"""What the check reports."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Code = Literal["thrust", "servo_rate", "cable_wind", "collision", "geofence", "battery"]


class Finding(BaseModel):
    """One place where a mission comes near a limit of the vehicle, or passes it."""

    model_config = ConfigDict(frozen=True)

    code: Code
    severity: Literal["error", "warning"]
    t: float = Field(description="Seconds since the mission's start")
    step: int = Field(description="Index of the step, from 0")
    message: str
    fix: str = Field(description="What would mend it")

    def __str__(self) -> str:
        place = f"t = {self.t:.2f} s, step {self.step + 1}"
        return f"{self.severity} [{self.code}] {place}: {self.message} {self.fix}"


class CheckReport(BaseModel):
    """The result of a mission's pre-flight check."""

    ok: bool = Field(description="No finding is an error")
    findings: list[Finding]

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings)) or "No findings."
