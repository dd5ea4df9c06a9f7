"""The search's clock."""

import time
from collections.abc import Callable


class Budget:
    """Holds the search's seconds or generations, counted from when it is made.

    With generations no clock is read, so the same seed and workers give the same plan. Time is then nominal: each
    generation counts for the seconds that `calibrate` sets.
    """

    def __init__(
        self, seconds: float | None = None, generations: int | None = None, should_stop: Callable[[], bool] = bool
    ) -> None:
        self.began, self.should_stop = time.perf_counter(), should_stop
        self.timed, self.seconds, self.generations = seconds is not None, seconds or 0.0, generations or 0
        self.generation = 0
        self.scoring_seconds = 0.0  # what the last cold exact solve took

    def calibrate(self, generation_seconds: float, size: float) -> None:
        if not self.timed:
            self.seconds = self.generations * generation_seconds * size

    def wall_seconds(self) -> float:
        return time.perf_counter() - self.began

    def elapsed(self) -> float:
        return self.wall_seconds() if self.timed else self._nominal(self.generation)

    def elapsed_after(self, seconds: float) -> float:
        """Give the time used once a generation of that length has ended."""
        return self.wall_seconds() + seconds if self.timed else self._nominal(self.generation + 1)

    def left(self) -> float:
        """Give the time that is left. Time is kept back to score the last offspring and to work out the final plan."""
        return self.seconds - self.elapsed() - (2.5 * self.scoring_seconds + 0.05 if self.timed else 0)

    def next_generation_seconds(self, wanted: float, until: float) -> float:
        if not self.timed:
            return self.seconds / max(self.generations, 1)
        return max(min(wanted, until - self.elapsed(), self.left()), 0.002)

    def _nominal(self, generation: int) -> float:
        return self.seconds * generation / max(self.generations, 1)
