"""What the editor asks about a mission's text."""

from pydantic import Field

from morphquad_agent.protocol.findings import Finding
from morphquad_agent.protocol.telemetry import PerRotor, WireModel
from morphquad_backend.models.plans import PlanView


class FindingView(Finding):
    """A finding of the pre-flight check, with its place in the text."""

    line: int | None = Field(description="Of its step in the text, from 1")


class CheckView(WireModel):
    """The result of the pre-flight check."""

    ok: bool = Field(description="No finding is an error")
    findings: list[FindingView]


class Gauge(WireModel):
    """Real samples: the lowest and the highest in every bucket, so no spike is lost."""

    t: list[float]
    values: list[float]
    limit: float = Field(description="Passing it is an error")


class Timeline(WireModel):
    """What a mission demands of the vehicle over time."""

    thrust_n: Gauge = Field(description="Of the hardest-working rotor")
    servo_rate_deg_s: Gauge = Field(description="Of the fastest servo")
    cable_turns: Gauge = Field(description="The widest span that a gimbal has swept so far")
    clearance_m: Gauge = Field(description="Up to 1 m, without the step's target; a lower limit")
    alpha: list[PerRotor] = Field(description="Radians, at the times of the path")
    beta: list[PerRotor]


class Reach(WireModel):
    """How far from the vehicle's centre its parts touch things."""

    feet_m: float = Field(description="To the soles, along the body's -z")
    fork_m: float | None = Field(description="To the tips, along +x; null if no step mounts it")


class CheckedPlan(PlanView):
    """A plan with its pre-flight check, for the editor."""

    hash: str = Field(description="SHA-256 of the text")
    check: CheckView
    timeline: Timeline
    reach: Reach


class Edit(WireModel):
    """A new value for the field at `path` in a mission."""

    path: list[str | int]
    value: float | list[float]


class Stretch(WireModel):
    """The edits that give more time to steps that are too fast."""

    edits: list[Edit] = Field(description="Empty when more time helps no step")


class Converted(WireModel):
    """Another tool's file as a mission's text."""

    text: str | None = Field(description="Null when one of `names` must be chosen first")
    source_format: str | None = None
    notes: list[str] = Field(default=[], description="What was not carried over")
    names: list[str] = Field(default=[], description="The file's trajectories")
