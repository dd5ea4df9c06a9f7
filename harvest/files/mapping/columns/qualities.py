"""The columns of stands that blends or targets name.

They are read as numbers, where other unknown columns stay text.
"""

import re
from collections.abc import Iterable

from harvest.files.mapping.grid import HeadedGrid, Heading
from harvest.files.words.vocabulary import BRACKETS, key
from harvest.languages import tr
from harvest.model.schema import TABLES


def map_qualities(stands: HeadedGrid, qualities: Iterable[str]) -> dict[str, Heading]:
    """Find the heading of each quality, among those of the stands that nothing else uses."""
    notes = [own for own in stands.headings if own.text not in TABLES["stands"].names and not own.taken_as]
    named = {quality: heading for quality in qualities if quality and (heading := _heading(quality, notes))}
    for heading in named.values():
        heading.taken_as, heading.warning = tr("a quality in blends or targets"), ""
    return named


def _heading(quality: str, headings: list[Heading]) -> Heading | None:
    """Find the one written just so, or else the only one that differs in no more than case, accents and a unit."""
    alike = [heading for heading in headings if key(quality) in (key(heading.text), _bare(heading.text))]
    exact = [heading for heading in alike if heading.text == quality]
    return exact[0] if exact else alike[0] if len(alike) == 1 and key(quality) else None


def _bare(heading: str) -> str:
    return key(re.sub(BRACKETS, "", heading[:100]))
