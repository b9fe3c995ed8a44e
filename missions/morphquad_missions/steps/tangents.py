"""Chooses the rates that a list of setpoints leaves out."""

import numpy as np

from morphquad_missions.compiled import Array

# A rate above this multiple of the slower neighbouring leg would overshoot on that leg.
_OVERSHOOT_LIMIT = 2.0


def choose_rates(times: Array, legs: Array, rates: Array, accelerations: Array) -> None:
    """Replace the NaN rows of `rates` and `accelerations`, given each leg's displacement.

    An inner rate is the slope of the parabola through the point and its neighbours, so a repeated
    pose is a stop and any other point is not. An inner acceleration is the mean of what cubics on
    its two legs would have there. The last point is at rest.
    """
    spans = np.diff(times)[:, None]
    slopes = legs / spans
    before, after = spans[:-1], spans[1:]
    weight = after / (before + after)

    parabola = weight * slopes[:-1] + (1 - weight) * slopes[1:]
    speeds = np.linalg.norm(slopes, axis=1, keepdims=True)
    cap = _OVERSHOOT_LIMIT * np.minimum(speeds[:-1], speeds[1:])
    length = np.maximum(np.linalg.norm(parabola, axis=1, keepdims=True), 1e-12)
    _fill(rates, parabola * np.minimum(1.0, cap / length))

    arriving = (2 * rates[:-2] + 4 * rates[1:-1] - 6 * slopes[:-1]) / before
    leaving = (6 * slopes[1:] - 4 * rates[1:-1] - 2 * rates[2:]) / after
    moving = np.linalg.norm(rates[1:-1], axis=1, keepdims=True) > 1e-9
    # The longer leg counts for more, since an acceleration moves it further.
    _fill(accelerations, moving * ((1 - weight) * arriving + weight * leaving))


def _fill(values: Array, inner: Array) -> None:
    chosen = np.vstack([np.zeros(3), inner, np.zeros(3)])
    np.copyto(values, chosen, where=np.isnan(values))
