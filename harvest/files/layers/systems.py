"""Coordinate systems, and the way from one to degrees of WGS 84."""

import re
from typing import Any

import numpy as np

from harvest.files.cells.readings import Unreadable
from harvest.languages import tr
from harvest.model.geography import Array

_LIKE_WGS_84 = {4326, 4674, 4258, 4269}  # to a metre or two
_UTM = re.compile(r"(?:wgs ?84\W*)?utm\W*(?:zon[ea] *)?(\d\d?) *([ns])", re.I)
MARGIN_DEGREES = 10  # a zone is often used well past its edge


class System:
    def __init__(self, text: str) -> None:
        import pyproj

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
        self.name, self.in_degrees, self.code = self.crs.name, self.crs.is_geographic, self.crs.to_epsg()
        self.km_in_unit = 0.0 if self.in_degrees else self.crs.axis_info[0].unit_conversion_factor / 1000

    def to_degrees(self, points: Array) -> Array:
        """Longitude and latitude, or NaN."""
        if self.code not in _LIKE_WGS_84:
            points = np.column_stack(self._transformer.transform(points[:, 0], points[:, 1]))
        return np.where(np.all(np.abs(points) <= (360, 90), axis=1, keepdims=True), points, np.nan)

    def strays(self, degrees: Array) -> Any:
        """By point: it lies far from where this system is used."""
        west, south, east, north = self.crs.area_of_use.bounds if self.crs.area_of_use else (-180, -90, 180, 90)
        width = (east - west) % 360 or 360
        across = (degrees[:, 0] - west + MARGIN_DEGREES) % 360 <= width + 2 * MARGIN_DEGREES
        return ~(across & (south - MARGIN_DEGREES <= degrees[:, 1]) & (degrees[:, 1] <= north + MARGIN_DEGREES))
