"""Several runs on one time axis."""

from typing import Literal

from pydantic import Field

from morphquad_agent.protocol.telemetry import WireModel
from morphquad_backend.models.flights import Kind, Series, SpanStats

Alignment = Literal["start", "takeoff"]
ExportFormat = Literal["csv", "parquet", "tum", "tum-reference", "mcap", "svg", "html"]


class ComparedRun(WireModel):
    """One flight or rehearsal in a comparison."""

    id: str
    kind: Kind | Literal["rehearsal"]
    label: str
    offset_s: float = Field(description="The run's own time at the shared axis's zero")
    series: Series = Field(description="On the shared axis")
    stats: SpanStats
    mission_diff: list[str] = Field(
        description="Unified diff from the first run's mission; empty if equal or unknown"
    )


class Envelope(WireModel):
    """For each bucket of time: the extremes of all samples, and the spread of the runs' means."""

    t: list[float]
    min: list[float | None]
    max: list[float | None]
    mean: list[float | None]
    std: list[float | None] = Field(description="Null with fewer than two runs")
    runs: list[int]


class Distribution(WireModel):
    """A histogram of one channel for each run. Its edges are in the channel's unit."""

    edges: list[float] = Field(description="Empty if no run has the channel")
    shares: list[list[float]] = Field(description="For each run, the share of samples in each bin")


class Difference(WireModel):
    """A parameter whose value differs between the runs."""

    name: str
    values: list[str | None] = Field(description="For each run; null where it is unknown")


class Comparison(WireModel):
    """Several runs on one time axis, with how they spread and what differed."""

    align: Alignment
    runs: list[ComparedRun]
    envelopes: dict[str, Envelope] = Field(description="By channel. Rehearsals are left out")
    distributions: dict[str, Distribution] = Field(description="By channel")
    parameters: list[Difference] = Field(description="Only those that differ")
    warnings: list[str]
