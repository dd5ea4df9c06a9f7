"""The files that a planner has uploaded, and what they have said of them."""

import re
from collections.abc import Mapping, Set
from pathlib import PurePosixPath
from typing import Any, NamedTuple
from uuid import uuid4

from harvest.errors import Finding, InputError
from harvest.files.choices import Choices, sheet_family
from harvest.files.formats.layers.offers import LAYER_SUFFIXES, PART_SUFFIXES, is_zipped_layer
from harvest.files.formats.sources import source_of, suffix_of
from harvest.files.mapping.corrections import Correction
from harvest.files.mapping.sheets import Identification
from harvest.files.scenarios import Guidance, read_uploads
from harvest.model.account import Account, ReadingError
from harvest.model.scenario import Scenario
from harvest.model.schema import TABLES
from harvest.workspace.drafts.keeping import keep, recall
from harvest.workspace.forms import refuse_if_ambiguous
from harvest.workspace.workspace import Workspace

__all__ = ["Correction", "UploadReading", "Upload"]
TABLES_OF_A_WHOLE_SCENARIO = 4
RECENT_SCENARIOS = 10


class UploadReading(NamedTuple):
    scenario: Scenario | None
    account: Account
    errors: tuple[Finding, ...]
    warnings: tuple[Finding, ...] = ()  # of a reading that failed

    def wrong_cells(self) -> list[Finding]:
        """List the errors in the rows of a table. Those of a header or of the settings are mended by choices."""
        tables = {table.source for table in self.account.tables if table.table != "scenario"}
        return [error for error in self.errors if error.file in tables and error.row and error.column]


class Upload:
    """Holds the uploaded files of a scenario, and what was said of them.

    `version` changes with every change. The files stay once they are saved, so that one can still be mended.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        kept = recall(workspace, "upload", {})
        self.arrivals: dict[str, int] = kept.get("arrivals", {})
        self.chosen: dict[str, str] = kept.get("chosen", {})
        self.like: int | None = kept.get("like")  # the saved scenario whose choices hold here too
        self.saved_as: int | None = kept.get("saved_as")
        self.corrections = [Correction(*made) for made in kept.get("corrections", ())]
        self.version: str = kept.get("version", "")

    @property
    def is_unsaved(self) -> bool:
        return bool(self.arrivals) and self.saved_as is None

    def add(self, new: Mapping[str, bytes]) -> list[str]:
        """Add files, and give the earlier ones whose place they take."""
        new_layers = {name for name, data in new.items() if _is_of_a_layer(name, data)}
        gives = {name: self._tables_in(name, data) for name, data in new.items() if name not in new_layers}
        tables = set().union(*gives.values())
        is_whole = len(tables) >= TABLES_OF_A_WHOLE_SCENARIO
        afresh = not self.arrivals or (self.saved_as is not None and is_whole)
        replaced = []
        for name, data in self._files().items():
            if _is_of_a_layer(name, data):
                is_overtaken = (afresh and new_layers) or any(_takes_the_place_of(other, name) for other in new_layers)
                replaced += [name] * bool(is_overtaken)
                continue
            own = self._tables_in(name, data)
            overtaken = own & tables and (len(own) == 1 or is_whole or own <= tables)
            unnamed = not own and PurePosixPath(name).suffix in {PurePosixPath(n).suffix for n in gives if not gives[n]}
            mended = _stem(name) in map(_stem, gives) or (not own and (is_whole or unnamed) and len(self.arrivals) == 1)
            if afresh or overtaken or mended:
                replaced.append(name)
        for name in replaced:
            self._drop(name)
        arrival = max(self.arrivals.values(), default=0) + 1
        for name, data in new.items():
            self.workspace.keep_draft(f"upload file {name}", data)
            self.arrivals[name] = arrival
        if afresh:
            self.chosen, self.like = {}, None
            self.like = self._likeliest()
            replaced += self._drop_idle_layers(self.arrivals.keys() - new.keys())
        self._changed()
        return replaced

    def remove(self, name: str) -> None:
        self._drop(name)
        self._changed()

    def choose(self, setting: str, value: str | None) -> None:
        """Say what a sheet, column or setting is. None takes the choice back."""
        self.chosen = {name: said for name, said in (self.chosen | {setting: value}).items() if said}
        self._changed()

    def correct(self, made: Correction) -> None:
        """Mend a cell. The file's other cells must not settle how a typed 1.500 is meant, so that is refused."""
        columns = (column for table in TABLES.values() for column in table.columns if column.name == made.column)
        if made.text and any(column.kind in ("number", "whole", "km") for column in columns):
            refuse_if_ambiguous(made.column, made.text)
        self.corrections.append(made)
        self._changed()

    def take_back(self, made: Correction) -> None:
        self.corrections.remove(made)
        self._changed()

    def read_like(self, saved: int | None) -> None:
        self.like = saved
        self._changed()

    def remembered(self) -> Mapping[str, str]:
        return self.workspace.saved_scenario(self.like)._choices if self.like in self.workspace.scenario_names() else {}

    def read(self) -> UploadReading:
        try:
            scenario = self._read(self._files())
        except ReadingError as error:
            return UploadReading(None, error.account, error.findings, error.warnings)
        except InputError as error:
            return UploadReading(None, Account(), error.findings)
        return UploadReading(scenario, scenario._account, ())

    def save(self, scenario: Scenario) -> int:
        self.saved_as = self.workspace.save_scenario(scenario)
        self._keep()
        return self.saved_as

    def _files(self) -> dict[str, bytes]:
        return {name: self.workspace.draft(f"upload file {name}") or b"" for name in self.arrivals}

    def _read(self, files: Mapping[str, bytes]) -> Scenario:
        return read_uploads(files, Guidance(self.chosen, self.remembered(), self.arrivals, self.corrections))

    def _drop_idle_layers(self, earlier: Set[str]) -> list[str]:
        """Drop the layers of an earlier scenario if they add nothing to this one, which is then of other land."""
        files = self._files()
        try:
            others = {name: data for name, data in files.items() if name not in earlier}
            is_idle = bool(earlier) and (bare := self._read(others)) == (whole := self._read(files))
        except InputError:
            return []
        dropped = sorted(earlier) if is_idle and bare._shapes == whole._shapes else []
        for name in dropped:
            self._drop(name)
        return dropped

    def _drop(self, name: str) -> None:
        self.arrivals.pop(name, None)
        whole = suffix_of(name) == ".zip"  # its members have labels of their own
        self.corrections = [made for made in self.corrections if not whole and not made.file.startswith(name)]
        self.workspace.keep_draft(f"upload file {name}", None)

    def _tables_in(self, name: str, data: bytes) -> set[str]:
        said = Choices({**self.remembered(), **self.chosen})
        source = source_of({name: data, "beside.csv": b""})  # as one file among others
        return {called.table for called in Identification(source, said, {}).called.values()} - {"schedule"}

    def _likeliest(self) -> int | None:
        """Find the last saved scenario that had choices, and came from sheets of mostly the same names."""
        offers = source_of(self._files()).offers
        names = {_stem(offer.name) for offer in offers} | {sheet_family(offer) for offer in offers}
        for number in sorted(self.workspace.scenario_names(), reverse=True)[:RECENT_SCENARIOS]:
            earlier = self.workspace.saved_scenario(number)
            sheets = [_stem(table.sheet.rpartition("/")[2]) for table in earlier._account.tables if table.sheet]
            if earlier._choices and 2 * sum(sheet in names for sheet in sheets) > len(sheets):
                return number
        return None

    def _changed(self) -> None:
        self.saved_as, self.version = None, uuid4().hex
        self._keep()

    def _keep(self) -> None:
        state: dict[str, Any] = {name: value for name, value in vars(self).items() if name != "workspace"}
        keep(self.workspace, "upload", state if self.arrivals else None)


def _is_of_a_layer(name: str, data: bytes) -> bool:
    """Tell whether a file is a layer, or part of one.

    A layer stands beside a table of its name, to which it gives shapes.
    """
    return suffix_of(name) in (*LAYER_SUFFIXES, *PART_SUFFIXES) or (suffix_of(name) == ".zip" and is_zipped_layer(data))


def _takes_the_place_of(new: str, old: str) -> bool:
    """Tell whether a new layer file replaces an old one. A shapefile's parts may come one by one."""
    kinds = {suffix_of(new), suffix_of(old)}
    are_parts = kinds <= {".shp", *PART_SUFFIXES}
    return _stem(new) == _stem(old) and (len(kinds) == 1 or not are_parts)


def _stem(name: str) -> str:
    """Give a file's name without the kind of file, a date, or the number of a second download."""
    return re.sub(r"\.\w{3,7}$|\d[\d\-_.]{3,}\d|\(\d+\)|[\s_-]+", "", name).casefold()
