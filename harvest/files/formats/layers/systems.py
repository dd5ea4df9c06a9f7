"""Coordinate systems, and the way from one to degrees of WGS 84."""

import re
from typing import Any

import numpy as np
import pyproj

from harvest.files.cells.readings import Unreadable
from harvest.languages import tr
from harvest.model.geography import Array

_LIKE_WGS_84 = {4326, 4674, 4258, 4269}  # to a metre or two
_UTM = re.compile(r"(?:wgs ?84\W*)?utm\W*(?:zon[ea] *)?(\d\d?) *([ns])", re.I)
MARGIN_DEGREES = 10  # a zone is often used well past its edge


class System:
    def __init__(self, text: str) -> None:
        if zone := _UTM.fullmatch(text.strip()):
            text = f"EPSG:{(32600 if zone[2] in 'nN' else 32700) + int(zone[1])}"
        try:
            self.crs = pyproj.CRS.from_user_input(text.strip()).to_2d()
            is_guess = not re.search(r"\d|\[|=", text) and self.crs.name.casefold() != text.strip().casefold()
            if is_guess or not (self.crs.is_geographic or self.crs.is_projected):
                raise Unreadable
            self._transformer = pyproj.Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)
        except (pyproj.exceptions.ProjError, Unreadable, ValueError):
            raise Unreadable(tr("is no coordinate system that is known; expected one such as EPSG:31982")) from None
        self.name, self.in_degrees = self.crs.name, self.crs.is_geographic
        self.code = self.crs.to_epsg() or self._code_by_its_points()
        self.km_in_unit = 0.0 if self.in_degrees else self.crs.axis_info[0].unit_conversion_factor / 1000

    def _code_by_its_points(self) -> int | None:
        """Find a system's EPSG code by where it puts some points.

        An Esri .prj file has no order of axes, so it never equals a system whose north comes first.
        """
        for match in self.crs.list_authority("EPSG", min_confidence=25)[:5]:
            if (other := pyproj.CRS.from_epsg(match.code)).area_of_use and other.is_projected == self.crs.is_projected:
                west, south, east, north = other.area_of_use.bounds
                corners = [west, east], [south, north]
                projected = pyproj.Transformer.from_crs("EPSG:4326", other, always_xy=True).transform(*corners)
                if np.allclose(self._transformer.transform(*projected), corners, rtol=0, atol=1e-4):
                    return int(match.code)
        return None

    def is_like(self, other: "System") -> bool:
        return self.code == other.code if self.code or other.code else bool(self.crs.equals(other.crs))

    def scale_error(self, point: Array) -> float:
        """Give by what share a distance on its plane is off the ground's there. Web Mercator's is 9% at 24° south."""
        ends = self.to_degrees(point + np.array([[0, 0], [1, 0], [0, 1]]) / self.km_in_unit)
        metres = [pyproj.Geod(ellps="WGS84").inv(*ends[0], *end)[2] for end in ends[1:]]
        return float(np.abs(1000 / np.array(metres) - 1).max())

    def to_degrees(self, points: Array) -> Array:
        """Turn points into longitude and latitude, or NaN."""
        if self.code not in _LIKE_WGS_84:
            points = np.column_stack(self._transformer.transform(points[:, 0], points[:, 1]))
        return np.where(np.all(np.abs(points) <= (360, 90), axis=1, keepdims=True), points, np.nan)

    def strays(self, degrees: Array) -> Any:
        """Mark the points that lie far from where this system is used."""
        west, south, east, north = self.crs.area_of_use.bounds if self.crs.area_of_use else (-180, -90, 180, 90)
        width = (east - west) % 360 or 360
        across = (degrees[:, 0] - west + MARGIN_DEGREES) % 360 <= width + 2 * MARGIN_DEGREES
        return ~(across & (south - MARGIN_DEGREES <= degrees[:, 1]) & (degrees[:, 1] <= north + MARGIN_DEGREES))
