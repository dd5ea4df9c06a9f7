"""The names of a target's measures, in three languages."""

import re

from harvest.files.words.vocabulary import key, plain
from harvest.model.targets import MEAN_OF

_TOTALS = {
    "cut": "cut, harvested, felled, corte, cortado, colhido, colheita, cosechado, cosecha",
    "delivered": "delivered, deliveries, hauled, entregue, entregado, entrega, entregas, transportado",
    "m3_km": "m3 km, m3 x km",
    "roadside": "roadside, roadside stock, stock, estoque, estoque em campo, existencias, stock en cancha",
}
_MEANS = {
    "km": "km, distance, haul, haul distance, radius, distancia, raio, radio",
    "age": "age, idade, edad, tpc, tempo pos corte, time since cutting",
}
_MEAN_WORD = re.compile(r"mean|average|avg|medi[ao]|promedio")
_LINKING = {"of", "de", "da", "do", "del"}


def measure_named(text: str) -> str | None:
    """Give a measure in our own words. The column that a mean is of stays as it was written."""
    words = text.replace("mean_", "mean ").split()
    at = next((k for k in (0, len(words) - 1) if len(words) > 1 and _MEAN_WORD.fullmatch(plain(words[k]))), None)
    if at is None:
        return _among(_TOTALS, text)
    rest = words[:-1] if at else words[1 + (len(words) > 2 and words[1] in _LINKING) :]
    return MEAN_OF + (_among(_MEANS, " ".join(rest)) or " ".join(rest))


def _among(names: dict[str, str], text: str) -> str | None:
    return next((name for name, words in names.items() if key(text) in map(key, words.split(","))), None)
