"""The RMSE that the paper reports from its real vehicle, beside ours from the simulator."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from morphquad_agent.experiments.measuring import Measurement
from morphquad_agent.experiments.trials import COMPARED
from morphquad_backend.reports.page import Html, table

# Position in centimetres, then attitude in degrees. A dash was not reported.
_PUBLISHED = {
    "pipe": ("Pipe inspection", "< 6 / < 6 / < 6", "– / 5.5 / –"),
    "valve": ("Valve", "< 3 / < 3 / 4", "3.9 / 7.7 / 2.4"),
    "perch": ("Perch and nail", "about 5", "2.4 / 2.9 / 2.3"),
    "push": ("Push", "3 / – / 15", "2.8 / 5.0 / 2.1"),
    "wind": ("Wind", "4 / 8 / 4", "2.8 / 4.6 / 2.9"),
    "push-and-pick": ("Push and pick", "2 / – / 4", "4.3 / – / 2.5"),
    "tether": ("Tether pull", "4.4 / – / 2", "2.4 / 5.8 / 1.0"),
}
_QUANTITIES = {
    "x / y / z (cm)": ("x_cm", "y_cm", "z_cm"),
    "roll / pitch / yaw (°)": ("roll_deg", "pitch_deg", "yaw_deg"),
}
_PROFILES = COMPARED[::-1]


def hardware_table(measurements: Sequence[Measurement]) -> Html:
    heads = ["Experiment", "RMSE", "The paper's hardware", *(f"{p}, simulated" for p in _PROFILES)]
    return table(heads, _rows(measurements))


def _rows(measurements: Sequence[Measurement]) -> Iterator[list[str]]:
    for name, (title, *published) in _PUBLISHED.items():
        flights = [m for m in measurements if m.experiment == name]
        for heading, (quantity, figures), theirs in zip(
            (title, ""), _QUANTITIES.items(), published, strict=True
        ):
            ours = (_mean([m for m in flights if m.profile == p], figures) for p in _PROFILES)
            yield [heading, quantity, theirs, *ours]


def _mean(flights: Sequence[Measurement], figures: Sequence[str]) -> str:
    kept = [m for m in flights if not m.lost]
    parts = []
    if kept:
        parts.append(" / ".join(f"{fmean(m.figures[f] for m in kept):.2f}" for f in figures))
    if len(kept) < len(flights):
        parts.append(f"{len(flights) - len(kept)} of {len(flights)} lost")
    return ", ".join(parts) or "not flown"
