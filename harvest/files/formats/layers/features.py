"""A layer's features as a sheet. Row numbers are those of the features, from 1."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from harvest.files import limits
from harvest.files.sheet import Layer, Sheet, is_blank
from harvest.languages import trn


def layer_sheet(
    label: str,
    names: Sequence[str],
    records: Sequence[Sequence[Any]],
    layer: Layer | None,
    warnings: Sequence[str] = (),
) -> Sheet:
    limits.require_within(len(names) * len(records), limits.MOST_CELLS, "cells", label)
    rows = [(number, list(cells)) for number, cells in enumerate(records, start=1) if not all(map(is_blank, cells))]
    if names and (blank := len(records) - len(rows)):
        warnings = [
            *warnings,
            trn(
                "{count:,} feature has nothing in any field, and is not used",
                "{count:,} features have nothing in any field, and are not used",
                count=blank,
            ),
        ]
    return Sheet(label, [(0, list(names)), *rows], "typed", warnings=tuple(warnings), layer=layer)


def layer_of(shapes: Sequence[Any], system: str | None, label: str, has_short_names: bool = False) -> Layer:

    array = np.array([*shapes, None], object)[:-1]
    limits.require_within(int(shapely.get_num_coordinates(array).sum()), limits.MOST_VERTICES, "vertices", label)
    return Layer(array, system, has_short_names)
