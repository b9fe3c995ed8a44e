"""The figures of one window of a flight. Errors are estimate − reference, as in every summary."""

from collections.abc import Mapping

import numpy as np
from pydantic import BaseModel

from morphquad_agent.experiments.trials import Trial, Window
from morphquad_agent.metrics import Outcome, tracking_errors
from morphquad_agent.simulation import SimulatedFlight
from morphquad_missions.compiled import Array
from morphquad_missions.disturbances import Impulse
from morphquad_missions.mission import Mission
from morphquad_missions.steps.perch import Perch
from morphquad_missions.steps.push import Push
from morphquad_missions.steps.turn_valve import TurnValve

_BACK_WITHIN_CM, _BACK_WITHIN_DEG = 3.0, 2.0
_RECOVERY_S = 3.0
_FINAL_S = 2.0


class Measurement(BaseModel):
    """The figures of one simulated flight. Each figure's name ends in its unit."""

    experiment: str
    case: str
    profile: str
    seed: int
    outcome: Outcome
    figures: dict[str, float]
    """Of a lost flight, these cover only what was flown, and may be none."""
    warnings: list[str] = []

    @property
    def lost(self) -> bool:
        return self.outcome != "completed"


def measure(trial: Trial, window: Window, flight: SimulatedFlight) -> Measurement:
    columns = flight.columns
    inside = (columns["t"] >= window.start) & (columns["t"] <= window.end)
    if window.steps:
        inside &= np.isin(columns["step"], window.steps)
    figures = _task_figures(trial.mission, flight.summary.task)
    if inside.sum() > 1:
        figures |= tracking_figures({name: values[inside] for name, values in columns.items()})
    for knock in trial.mission.disturbances:
        if isinstance(knock, Impulse) and knock.start == window.start:
            figures["impulse_n_s"] = float(np.linalg.norm(knock.impulse))
    return Measurement(
        experiment=window.experiment,
        case=window.case,
        profile=trial.profile,
        seed=trial.seed,
        outcome=flight.summary.outcome,
        figures={name: value for name, value in figures.items() if np.isfinite(value)},
        warnings=flight.summary.warnings,
    )


def tracking_figures(columns: Mapping[str, Array]) -> dict[str, float]:
    t = columns["t"] - columns["t"][0]
    errors = tracking_errors(columns)
    cm, deg = 100 * errors[:, :3], np.degrees(errors[:, 3:])
    distance, angle = np.linalg.norm(cm, axis=1), np.linalg.norm(deg, axis=1)
    true_offset = [columns[f"true_{axis}"] - columns[f"ref_{axis}"] for axis in "xyz"]
    alpha = np.column_stack([columns[f"alpha_cmd{rotor}"] for rotor in (1, 2, 3, 4)])
    final = t >= t[-1] - _FINAL_S
    figures = {
        "position_cm": _rms(distance),
        "true_position_cm": 100 * _rms(np.linalg.norm(true_offset, axis=0)),
        "attitude_deg": _rms(angle),
        **dict(zip(("x_cm", "y_cm", "z_cm"), _rms(cm), strict=True)),
        **dict(zip(("roll_deg", "pitch_deg", "yaw_deg"), _rms(deg), strict=True)),
        "worst_axis_cm": _rms(cm).max(),
        # The middle one of three is the worse of the two across a knock.
        "other_axes_cm": np.median(_rms(cm[t <= _RECOVERY_S])),
        "peak_cm": distance.max(),
        "peak_deg": angle.max(),
        "peak_pitch_deg": np.abs(deg[:, 1]).max(),
        "final_cm": _rms(distance[final]),
        "final_deg": _rms(angle[final]),
        # The last moment outside the band, so that an overshoot counts.
        "position_back_s": t[distance > _BACK_WITHIN_CM].max(initial=0.0),
        "attitude_back_s": t[angle > _BACK_WITHIN_DEG].max(initial=0.0),
        "alpha_step_rad": np.abs(np.diff(alpha, axis=0)).max(),
    }
    return {name: float(value) for name, value in figures.items()}


def _rms(values: Array) -> Array:
    return np.asarray(np.sqrt(np.mean(np.square(values), axis=0)))


def _task_figures(mission: Mission, task: Mapping[str, float]) -> dict[str, float]:
    figures = dict(task)
    for step in mission.steps:
        if isinstance(step, TurnValve):
            figures["valve_error_deg"] = abs(task["valve_angle_deg"] - step.angle)
        elif isinstance(step, Perch):
            figures["press_error_percent"] = 100 * abs(
                task.get("press_force_n", 0.0) / step.force - 1
            )
        elif isinstance(step, Push):
            figures["push_error_cm"] = 100 * abs(task["pushed_m"] - step.distance)
    return figures
