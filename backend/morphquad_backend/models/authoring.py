"""What the editor asks about a mission's text."""

from pydantic import Field

from morphquad_agent.protocol.findings import Finding
from morphquad_agent.protocol.telemetry import PerRotor, WireModel
from morphquad_backend.models.plans import PlanView


class FindingView(Finding):
    line: int | None = Field(description="Of its step in the text, from 1")


class CheckView(WireModel):
    ok: bool = Field(description="No finding is an error")
    findings: list[FindingView]


class Gauge(WireModel):
    """Real samples: the lowest and the highest in every bucket, so no spike is lost."""

    t: list[float]
    values: list[float]
    limit: float = Field(description="Passing it is an error")


class Timeline(WireModel):
    thrust_n: Gauge = Field(description="Of the hardest-working rotor")
    servo_rate_deg_s: Gauge = Field(description="Of the fastest servo")
    cable_turns: Gauge = Field(description="The widest span that a gimbal has swept so far")
    clearance_m: Gauge = Field(description="Up to 1 m, without the step's target; a lower limit")
    alpha: list[PerRotor] = Field(description="Radians, at the times of the path")
    beta: list[PerRotor]


class CheckedPlan(PlanView):
    hash: str = Field(description="SHA-256 of the text")
    check: CheckView
    timeline: Timeline


class Edit(WireModel):
    path: list[str | int]
    value: float | list[float]


class Stretch(WireModel):
    edits: list[Edit] = Field(description="Empty when more time helps no step")


class Converted(WireModel):
    text: str | None = Field(description="Null when one of `names` must be chosen first")
    source_format: str | None = None
    notes: list[str] = Field(default=[], description="What was not carried over")
    names: list[str] = Field(default=[], description="The file's trajectories")
