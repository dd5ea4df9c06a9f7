"""What a m³ of each product weighs, kept from a scenario's files for tables in tonnes, and for weighbridge logs."""

from contextlib import suppress

from harvest.files.cells.readings import Readings, Unreadable
from harvest.files.cells.values import read_alone, read_cell
from harvest.files.words.headings import Meaning, meaning_of
from harvest.model.scenario import Scenario
from harvest.model.schema import SETTINGS

NAME = "tonnes_per_m3"


def convention_for(product: str) -> str:
    return f"{NAME} of {product}"


def as_density(heading: str) -> Meaning | None:
    """Tell whether a heading names the weight of a m³.

    A bare "Density" may be that of dry wood, which is half of what a truck carries.
    """
    meaning = meaning_of(SETTINGS, heading)
    return meaning if meaning and meaning.column.name == NAME and not meaning.vague and not meaning.misfit else None


def density_of(scenario: Scenario, product: str) -> float | None:
    """Give a product's tonnes for each m³, from products, whether the column converted figures or stayed a note.

    0 if it is unreadable.
    """
    if kept := scenario._conventions.get(convention_for(product)):
        return float(kept)
    row = next((row for row in scenario.tables["products"] if row["product"] == product), {})
    for heading, cell in row.items():
        if meaning := as_density(heading):
            with suppress(Unreadable):
                value = read_cell(cell, meaning.column)
                ways = value.values.values() if isinstance(value, Readings) else [value]
                tonnes = (way * meaning.conversion.factor for way in ways)
                return next((t for t in tonnes if meaning.column.least <= t <= meaning.column.most), 0.0)
            return 0.0
    return None


def weight_of(scenario: Scenario, product: str) -> float | None:
    """Give a product's tonnes for each m³: its own, or else the scenario's setting. None if nothing says."""
    if (own := density_of(scenario, product)) is None and scenario._choices.get(NAME):
        with suppress(Unreadable):
            return float(read_alone(scenario._choices[NAME], SETTINGS.column(NAME)))
    return own or None
