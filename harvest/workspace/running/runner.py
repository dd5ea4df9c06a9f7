"""What carrying out any kind of run involves: reporting progress, saving it every few seconds, and hearing a stop."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from harvest.errors import HarvestError
from harvest.model.runs.run import Progress, RunInfo, Status
from harvest.store.database import in_a_hurry
from harvest.store.store import Store

SAVE_EVERY_SECONDS = 1.5

log = logging.getLogger("harvest")
OnProgress = Callable[[RunInfo, Progress], None]


@dataclass(frozen=True)
class Watcher:
    """Holds who is told how the runs go, and how they are stopped from outside."""

    on_progress: OnProgress
    stop: threading.Event


class Runner:
    def __init__(self, store: Store, run: int, watcher: Watcher) -> None:
        self.store, self.info, self.watcher = store, store.info(run), watcher
        self.scenario = store.scenario_of(run)
        self.unsaved: list[Progress] = []
        self.saved_at = self.asked_at = -SAVE_EVERY_SECONDS
        self.stopped = self.warned = False

    @property
    def last_status(self) -> Status:
        return "stopped" if self.stopped else "finished"

    def begin(self, settings: Mapping[str, Any]) -> float:
        """Mark it as searching. Gives the seconds that this took, since a wait for a lock is not the search's time."""
        began = time.monotonic()
        self.store.change(self.info.id, status="running", message="", settings=settings)
        return time.monotonic() - began

    def record(self, progress: Progress, save: Callable[[], object], urgent: bool = False) -> None:
        """Report progress, and save it if that is due. `save` stores `unsaved` with the best so far."""
        self.watcher.on_progress(self.info, progress)
        bounds = [bound for bound in (progress.lower_bound, self.info.lower_bound) if bound is not None]
        point = progress._replace(  # a resumed run goes on from where it was
            seconds=progress.seconds + self.info.seconds,
            evaluations=progress.evaluations + self.info.evaluations,
            lower_bound=max(bounds, default=None),
        )
        if len(self.unsaved) > 1 and self.unsaved[-2][3:] == self.unsaved[-1][3:] == point[3:]:
            self.unsaved.pop()  # the middle of a flat stretch says nothing
        self.unsaved.append(point)
        if progress.seconds - self.saved_at >= SAVE_EVERY_SECONDS or urgent:
            self.saved_at = progress.seconds
            try:
                with in_a_hurry():
                    save()
                self.unsaved = []
            except HarvestError as error:
                if not self.warned:
                    log.warning("%s The search goes on, and will keep trying to save.", error)
                self.warned = True

    def should_stop(self) -> bool:
        if not self.stopped and time.monotonic() - self.asked_at > 0.5:
            self.asked_at = time.monotonic()
            with suppress(HarvestError), in_a_hurry():
                self.stopped = self.store.stop_requested(self.info.id)
        self.stopped = self.stopped or self.watcher.stop.is_set()
        return self.stopped
