"""The gains and failsafe limits that an operator may change, each within its range."""

from collections.abc import Mapping
from typing import Any

from morphquad_agent.airframe import Airframe, Gains
from morphquad_agent.protocol.commands import Refused
from morphquad_agent.protocol.telemetry import Setting, Value
from morphquad_missions.failsafes import Failsafes

# Every mix of gains within these multiples of the airframe's holds a hover in the simulator.
GAIN_RANGE = (0.7, 1.3)

_AXES = ("roll", "pitch", "yaw")
_GAINS = {
    "position_n_m": "Position gain, in newtons a metre.",
    "velocity_n_s_m": "Velocity gain, in newtons for each metre a second.",
    "attitude_nm_rad": "Attitude gain, in newton metres a radian.",
    "rate_nm_s_rad": "Rate gain, in newton metres for each radian a second.",
    "force_filter_hz": "Cut-off of the outside force's estimate, in hertz.",
    "moment_filter_hz": "Cut-off of the outside torque's estimate, in hertz.",
}


class Settings:
    """The operator's changes lie over the mission's limits, which lie over the airframe's."""

    def __init__(self, airframe: Airframe, usual_limits: Failsafes | None = None) -> None:
        self._airframe = airframe
        self._vehicle_limits = (usual_limits or Failsafes()).overridden_by(airframe.failsafes)
        self._changes: dict[str, Value] = {}
        self._defaults: dict[str, Setting] = {}
        self.for_mission(None)

    def for_mission(self, limits: Failsafes | None) -> None:
        """Changed gains belong to the vehicle and stay. Changed limits go with the old mission."""
        self._changes = {k: v for k, v in self._changes.items() if k.startswith("gains.")}
        self._base = self._vehicle_limits.overridden_by(limits)
        described = [*_gain_settings(self._airframe.gains), *_limit_settings(self._base)]
        self._defaults = {setting.name: setting for setting in described}
        self._rebuild()

    def listing(self) -> list[Setting]:
        """Every gain and limit that can be tuned, each with the value now in force."""
        return [
            setting.model_copy(update={"value": self._changes.get(name, setting.default)})
            for name, setting in self._defaults.items()
        ]

    @property
    def changes(self) -> dict[str, Value]:
        return dict(self._changes)

    def change(self, values: Mapping[str, Value]) -> None:
        """All or nothing. Raises Refused."""
        for name, value in values.items():
            if name not in self._defaults:
                raise Refused(
                    f"There is no setting {name!r}. Choose from: {', '.join(self._defaults)}."
                )
            _check(self._defaults[name], value)
        merged = self._changes | dict(values)
        self._changes = {k: v for k, v in merged.items() if v != self._defaults[k].default}
        self._rebuild()

    def _rebuild(self) -> None:
        groups: dict[str, dict[str, Any]] = {"gains": {}, "failsafes": {}}
        for name, value in self._changes.items():
            group, field, *axis = name.split(".")
            if axis:
                per_axis = groups[group].setdefault(
                    field, list(getattr(self._airframe.gains, field))
                )
                per_axis[_AXES.index(axis[0])] = value
            else:
                groups[group][field] = value
        self.gains = self._airframe.gains.model_copy(update=groups["gains"])
        self.failsafes = self._base.model_copy(update=groups["failsafes"])


def _check(setting: Setting, value: Value) -> None:
    if setting.low is None or setting.high is None:
        if value not in (setting.choices or ()):
            raise Refused(f"{setting.name} must be one of: {', '.join(setting.choices or ())}.")
    elif isinstance(value, str) or not setting.low <= value <= setting.high:
        raise Refused(f"{setting.name} must be a number from {setting.low:g} to {setting.high:g}.")


def _gain_settings(gains: Gains) -> list[Setting]:
    settings = []
    for field, description in _GAINS.items():
        given = getattr(gains, field)
        values = (
            dict(zip((f".{a}" for a in _AXES), given, strict=True))
            if isinstance(given, tuple)
            else {"": given}
        )
        for axis, value in values.items():
            low, high = (round(value * factor, 6) for factor in GAIN_RANGE)
            name = f"gains.{field}{axis}"
            settings.append(
                Setting(
                    name=name,
                    description=description,
                    value=value,
                    default=value,
                    low=low,
                    high=high,
                )
            )
    return settings


_LIMITS = Failsafes.model_json_schema()["properties"]


def _limit_settings(limits: Failsafes) -> list[Setting]:
    return [
        Setting(
            name=f"failsafes.{field}",
            description=schema["description"],
            value=getattr(limits, field),
            default=getattr(limits, field),
            low=schema.get("minimum"),
            high=schema.get("maximum"),
            choices=schema.get("enum"),
        )
        for field, schema in _LIMITS.items()
    ]
