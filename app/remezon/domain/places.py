"""Points on the Earth, and the distances between them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from remezon.domain.arrays import Bools, Floats, Indices
from remezon.domain.lazy import cached_property

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


class Position(NamedTuple):
    latitude: float
    longitude: float

    def km_to(self, other: "Position") -> float:
        one, two = math.radians(self.latitude), math.radians(other.latitude)
        across = math.sin(math.radians(other.longitude - self.longitude) / 2)
        haversine = math.sin((two - one) / 2) ** 2 + math.cos(one) * math.cos(two) * across**2
        return 2 * EARTH_RADIUS_KM * math.asin(min(math.sqrt(haversine), 1.0))


def known_position(latitude: float | None, longitude: float | None) -> Position | None:
    """None for what headers write when they have no position: blanks, 0 N 0 E, or numbers off the globe."""
    if latitude is None or longitude is None or (latitude == 0 and longitude == 0):
        return None
    if not (abs(latitude) <= 90 and -180 <= longitude <= 360):
        return None
    return Position(float(latitude), float(longitude - 360 if longitude > 180 else longitude))


@dataclass(frozen=True, eq=False)
class Places:
    latitudes: Floats
    longitudes: Floats
    projected: tuple[str, Floats, Floats] | None = None  # the CRS, x and y that they came from

    @classmethod
    def of(cls, positions: Iterable[Position]) -> "Places":
        pairs = np.array(list(positions), dtype=float).reshape(-1, 2)
        return cls(pairs[:, 0].copy(), pairs[:, 1].copy())

    @classmethod
    def at_offsets(cls, origin: Position, east_north_km: Floats) -> "Places":
        """The inverse of `east_north_km`."""
        up, east, north = _axes_at(origin)
        km = np.maximum(np.hypot(*east_north_km.T), 1e-9)[:, None]
        angle = km / EARTH_RADIUS_KM
        return cls.at_points(np.cos(angle) * up + np.sin(angle) * (east_north_km / km) @ np.array([east, north]))

    @classmethod
    def at_points(cls, xyz: Floats) -> "Places":
        """Those above or below Earth-centred points."""
        x, y, z = xyz.T
        return cls(np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)))

    def __len__(self) -> int:
        return len(self.latitudes)

    def __getitem__(self, which: Bools | Indices | slice) -> "Places":
        projected = self.projected and (self.projected[0], self.projected[1][which], self.projected[2][which])
        part = Places(self.latitudes[which], self.longitudes[which], projected)
        if "xyz_km" in vars(self):
            vars(part)["xyz_km"] = self.xyz_km[which]
        return part

    def with_more(self, more: "Places") -> "Places":
        return Places(np.append(self.latitudes, more.latitudes), np.append(self.longitudes, more.longitudes))

    def position(self, index: int) -> Position:
        return Position(float(self.latitudes[index]), float(self.longitudes[index]))

    @cached_property
    def xyz_km(self) -> Floats:
        """Earth-centred coordinates, shape (n, 3).

        Distances are chords between these. A chord needs no projection, has no seam at 180°, keeps every
        covariance function valid, and is within 0.1 % of the arc at 1,000 km.
        """
        latitude, longitude = np.radians(self.latitudes), np.radians(self.longitudes)
        ring = np.cos(latitude)
        return EARTH_RADIUS_KM * np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])

    @cached_property
    def box_km(self) -> tuple[Floats, Floats]:
        """The least and the greatest of each coordinate."""
        return self.xyz_km.min(axis=0), self.xyz_km.max(axis=0)

    def km_from(self, position: Position) -> Floats:
        """Great-circle distances."""
        chord = np.linalg.norm(self.xyz_km - Places.of([position]).xyz_km, axis=1)
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS_KM), 1.0))

    def east_north_km(self, origin: Position) -> Floats:
        """Shape (n, 2), true in distance and direction from `origin`."""
        up, east, north = _axes_at(origin)
        flat = self.xyz_km @ np.column_stack([east, north])
        across = np.maximum(np.sqrt(flat[:, 0] ** 2 + flat[:, 1] ** 2), 1e-9)
        return flat * (EARTH_RADIUS_KM * np.arctan2(across, self.xyz_km @ up) / across)[:, None]

    def centre(self) -> Position:
        """The median place, which one stray point does not move."""
        return Places.at_points(np.median(self.xyz_km, axis=0)[None]).position(0)


@lru_cache(maxsize=6)
def shared_places(positions: tuple[Position, ...]) -> Places:
    """The same object for the same positions, so that what was worked out for them serves again."""
    return Places.of(positions)


def _axes_at(origin: Position) -> Floats:
    """Unit vectors up, east and north."""
    sin_lat, sin_lon = math.sin(math.radians(origin.latitude)), math.sin(math.radians(origin.longitude))
    cos_lat, cos_lon = math.cos(math.radians(origin.latitude)), math.cos(math.radians(origin.longitude))
    up, north = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat], [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat]
    return np.array([up, [-sin_lon, cos_lon, 0.0], north])
