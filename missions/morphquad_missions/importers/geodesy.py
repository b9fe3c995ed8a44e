"""Latitude and longitude on WGS 84, as metres east and north of home."""

import math
from dataclasses import dataclass

import numpy as np

from morphquad_missions.compiled import Array

_EQUATORIAL_RADIUS_M = 6_378_137.0
_FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)


@dataclass(frozen=True)
class Home:
    """The origin of a route's local frame. Latitude and longitude are in degrees."""

    latitude: float
    longitude: float
    altitude: float | None
    """Metres above sea level, if known."""

    def east_north(self, latitude: float, longitude: float) -> tuple[float, float]:
        """In the plane that is level at home, of the place at home's altitude."""
        x, y, z = self._centred(latitude, longitude) - self._centred(self.latitude, self.longitude)
        phi = math.radians(self.latitude)
        return float(y), float(z * math.cos(phi) - x * math.sin(phi))

    def _centred(self, latitude: float, longitude: float) -> Array:
        """From the Earth's centre, with x in home's meridian and z to the north pole."""
        phi, lam = math.radians(latitude), math.radians(longitude - self.longitude)
        normal = _EQUATORIAL_RADIUS_M / math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(phi) ** 2)
        height = self.altitude or 0.0
        across = (normal + height) * math.cos(phi)
        along = (normal * (1 - _ECCENTRICITY_SQUARED) + height) * math.sin(phi)
        return np.array([across * math.cos(lam), across * math.sin(lam), along])
