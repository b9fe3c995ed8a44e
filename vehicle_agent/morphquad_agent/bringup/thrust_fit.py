"""Fits a rotor pair's thrust curve to readings from a thrust stand."""

from dataclasses import dataclass

import numpy as np
from pydantic import ValidationError

from morphquad_agent.vehicles.real.thrust_curve import ThrustCurve
from morphquad_missions.compiled import Array
from morphquad_missions.tables.reader import refusal

_FEWEST_THROTTLES = 5
_NARROWEST_SPAN = 0.4
# Shares of the greatest thrust.
_STOPPED_BELOW = 0.01
_LARGEST_DIP = 0.05
_LARGEST_RMS = 0.05
_ADVICE = "Check the stand's sign and the battery, and leave out rows taken while stopping."


@dataclass(frozen=True)
class Fit:
    curve: ThrustCurve
    readings: int
    rms_n: float
    worst_n: float


def fit_curve(throttle: Array, thrust_n: Array) -> Fit:
    """Least squares over the readings in which the rotors turn. Raises MissionError."""
    if len(thrust_n) and thrust_n.max() <= max(0.0, -thrust_n.min()):
        raise refusal("the thrust is not positive", suggestion="Check the stand's sign.")
    greatest = thrust_n.max(initial=0.0)
    first = throttle[(thrust_n > _STOPPED_BELOW * greatest) & (throttle > 0)].min(initial=1.0)
    throttle, thrust_n = throttle[throttle >= first], thrust_n[throttle >= first]
    levels, level_of = np.unique(throttle.round(2), return_inverse=True)
    _refuse_short(levels)
    _refuse_dip(levels, np.bincount(level_of, thrust_n) / np.bincount(level_of))

    powers = np.vander(throttle, 3, increasing=True)
    a, b, c = np.linalg.lstsq(powers, thrust_n)[0].round(4).tolist()
    errors = powers @ (a, b, c) - thrust_n
    rms = float(np.sqrt(np.mean(errors**2)))
    if rms > _LARGEST_RMS * greatest:
        message = f"the readings lie {rms:.2f} N RMS from the best curve, over {_LARGEST_RMS:.0%}"
        raise refusal(f"{message} of the greatest thrust", suggestion=_ADVICE)
    low, high = round(float(first), 4), round(float(throttle.max()), 4)
    try:
        curve = ThrustCurve(coefficients_n=(a, b, c), min_throttle=low, max_throttle=high)
    except ValidationError:
        raise refusal(
            f"the best curve does not rise all the way from {low:.0%} to {high:.0%} throttle",
            suggestion="Leave out the rows at either end where the thrust is flat.",
        ) from None
    return Fit(curve, len(throttle), rms, float(np.abs(errors).max()))


def _refuse_short(levels: Array) -> None:
    span = float(np.ptp(levels)) if len(levels) else 0.0
    if len(levels) < _FEWEST_THROTTLES or round(span, 2) < _NARROWEST_SPAN:
        raise refusal(
            f"the curve is too short: {len(levels)} throttles give thrust, spanning {span:.0%}",
            suggestion=f"Measure {_FEWEST_THROTTLES} or more, over {_NARROWEST_SPAN:.0%} or more.",
        )


def _refuse_dip(levels: Array, means: Array) -> None:
    dips = np.maximum.accumulate(means) - means
    if (deep := dips > _LARGEST_DIP * means.max()).any():
        at = int(deep.argmax())
        raise refusal(
            f"the thrust does not rise: it is {means[at]:.2f} N at {levels[at]:.0%} throttle, "
            f"but {means[at] + dips[at]:.2f} N at less",
            suggestion=_ADVICE,
        )
