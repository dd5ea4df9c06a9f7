"""How long, and with what, a search is asked to run."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from harvest.errors import HarvestError
from harvest.languages import tr

DEFAULT_SECONDS = 60.0
MOST_SECONDS, MOST_GENERATIONS, MOST_WORKERS = 7 * 86_400, 1_000_000, 1_000


@dataclass(frozen=True)
class Options:
    """Says how long a search runs, and on how many cores.

    With neither seconds nor generations the search takes a minute; with no workers it takes every core.
    """

    seconds: float | None = None
    generations: int | None = None
    seed: int = 1
    workers: int | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None and self.generations is not None:
            raise HarvestError(tr("Give either seconds or generations, not both."))
        if self.seconds is not None and not 0 < self.seconds <= MOST_SECONDS:
            raise HarvestError(
                tr(
                    "seconds is {seconds:g}; expected more than 0, up to {most_seconds:,}.",
                    seconds=self.seconds,
                    most_seconds=MOST_SECONDS,
                )
            )
        for name, least, most in (
            ("generations", 0, MOST_GENERATIONS),
            ("seed", 0, 2**63 - 1),
            ("workers", 1, MOST_WORKERS),
        ):
            if (value := getattr(self, name)) is not None and not least <= value <= most:
                raise HarvestError(
                    tr(
                        "{name} is {value}; expected {least} to {most:,}.",
                        name=name,
                        value=value,
                        least=least,
                        most=most,
                    )
                )

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Options":
        """Read them from a run's settings."""
        return cls(
            settings.get("seconds"), settings.get("generations"), settings.get("seed", 0), settings.get("workers")
        )

    def settings(self) -> dict[str, Any]:
        unset = self.seconds is None and self.generations is None
        return asdict(replace(self, seconds=DEFAULT_SECONDS) if unset else self)
