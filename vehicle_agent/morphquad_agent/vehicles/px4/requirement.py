"""One demand on one of PX4's parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

Values = Mapping[str, float]
"""Parameters by name. One that PX4 does not have is left out, and an integer is an `int`."""


@dataclass(frozen=True)
class Requirement:
    """A parameter, the value to give it, and what goes wrong otherwise."""

    name: str
    value: int | float
    """What to set. Its type is the parameter's."""
    why: str
    blocks: bool = True
    """Whether a wrong value blocks arming. Otherwise it is only a warning."""
    accepts: Callable[[float], bool] | None = None
    """Other values that will do."""
    unless: tuple[str, int] | None = None
    """Another parameter, and its value, that makes this one needless."""
    optional: bool = False
    """A firmware without this parameter does not have the danger either."""
    bits: int = 0
    """For a bitmask: the bits of `value` that matter. The others are the user's, and are kept."""

    def met(self, values: Values) -> bool:
        if self.unless and values.get(self.unless[0]) == self.unless[1]:
            return True
        if (found := values.get(self.name)) is None:
            return self.optional
        return abs(found - self.cure(values)) < 1e-6 or bool(self.accepts and self.accepts(found))

    def cure(self, values: Values) -> int | float:
        """The value to set, given those that PX4 has now."""
        if not self.bits or self.name not in values:
            return self.value
        return int(values[self.name]) & ~self.bits | int(self.value) & self.bits

    def complaint(self, values: Values) -> str:
        found = f"is {values[self.name]:g}" if self.name in values else "could not be read"
        other = f", or {self.unless[0]} to {self.unless[1]}" if self.unless else ""
        return f"{self.name} {found}; set it to {self.cure(values):g}{other}: {self.why}."
