"""Three-vectors for compiled code. They are tuples, which compiled code need not allocate."""

import math
from typing import TypeAlias

from morphquad_missions.compiled import Array, compiled

Vec: TypeAlias = tuple[float, float, float]

ZERO = (0.0, 0.0, 0.0)
UP = (0.0, 0.0, 1.0)


@compiled
def vec(values: Array) -> Vec:
    """The first three values of an array."""
    return (values[0], values[1], values[2])


@compiled
def store(target: Array, values: tuple[float, ...]) -> None:
    """Write a tuple into the start of an array."""
    for index in range(len(values)):
        target[index] = values[index]


@compiled
def add(a: Vec, b: Vec) -> Vec:
    """a + b"""
    return (a[0] + b[0], a[1] + b[1], a[2] + b[2])


@compiled
def sub(a: Vec, b: Vec) -> Vec:
    """a − b"""
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


@compiled
def scale(a: Vec, factor: float) -> Vec:
    """factor·a"""
    return (a[0] * factor, a[1] * factor, a[2] * factor)


@compiled
def add_scaled(a: Vec, b: Vec, factor: float) -> Vec:
    """a + factor·b"""
    return (a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor)


@compiled
def times(a: Vec, b: Vec) -> Vec:
    """The product element by element: a diagonal matrix times a vector."""
    return (a[0] * b[0], a[1] * b[1], a[2] * b[2])


@compiled
def dot(a: Vec, b: Vec) -> float:
    """a · b"""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def cross(a: Vec, b: Vec) -> Vec:
    """a × b"""
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


@compiled
def norm(a: Vec) -> float:
    """‖a‖"""
    return math.sqrt(dot(a, a))


@compiled
def limit_norm(a: Vec, limit: float) -> Vec:
    """`a`, shortened to the length `limit` if it is longer."""
    length = norm(a)
    return scale(a, limit / length) if length > limit else a


@compiled
def clamp(value: float, low: float, high: float) -> float:
    """`value`, kept between `low` and `high`."""
    return min(max(value, low), high)


@compiled
def ramp(value: float, zero_at: float, one_at: float) -> float:
    """0 at `zero_at`, 1 at `one_at`, linear between and constant beyond."""
    return clamp((value - zero_at) / (one_at - zero_at), 0.0, 1.0)
