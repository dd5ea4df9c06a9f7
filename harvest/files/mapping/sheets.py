"""Say which sheet gives which table, and ask of every other whether it could matter."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping
from copy import copy
from pathlib import PurePosixPath

from harvest.errors import did_you_mean
from harvest.files.cells.values import as_text
from harvest.files.choices import UNUSED, Choices, as_setting, long_name, sheet_family
from harvest.files.findings import Findings
from harvest.files.formats.sources import Source, suffix_of, table_of_file
from harvest.files.mapping.columns.fields import PERHAPS_MISSPELT, SURELY_MISSPELT
from harvest.files.mapping.header import columns_named
from harvest.files.mapping.joining import outlines_stands
from harvest.files.sheet import Offer
from harvest.files.words.names import FIRM, LOOSE, Called, table_called
from harvest.files.words.phrases import tables_mentioned
from harvest.files.words.translated import PLAN_SHEETS
from harvest.files.words.vocabulary import column_named, key, nearest_table, plain, table_named
from harvest.languages import sentences, tr
from harvest.model.account import Unused
from harvest.model.plan import PLAN_COLUMNS
from harvest.model.schema import GROUP_OF, SETTINGS, SHAPE_TABLES, TABLES, TOPIC_TABLES, Table

CHOSEN = -1  # firmer than any name
# Many workbooks have a sheet of orders or purchases that is no part of the scenario. Ours has at least these columns.
TELLTALES = {
    "yards": {"client"},
    "orders": {"order", "client"},
    "purchases": {"supplier", "cost_per_m3"},
    "transfers": {"from", "to"},
    "downgrades": {"from", "to"},
    "targets": {"measure"},
    "carriers": {"carrier", "trucks"},
    "routes": {"carrier", "stand"},
    "blends": {"quality", "client"},
    "fleet_changes": {"carrier", "from"},
}
# And of these, at least one.
ANY_TELLTALE = {
    "blocks": {"entry_cost", "remnant_cost", "begun"},
    "homes": {"x_km", "lat"},
    "seasons": {"factor", "from", "type", "crew"},
}
MOST_SHEETS_QUESTIONED = 60
_LIKE_NOTES = ("routes", "homes", "seasons")  # as "notes", "home" and "reasons" are
PLAN_FILES = (
    "deliveries",
    "service",
    "shortages",
    "waste",
    "prices",
    "months",
    "changes",
    "loads",
    "loaders",
    "truck-hours",
    "blend-days",
)
_PHONE, _DATE = re.compile(r"\d{8,}|\d{2,5}[ -]\d{4,5}(-\d{4})?"), re.compile(r"\d+[-/.]\d\d?[-/.]\d")
_FACTOR = re.compile(r"[01][.,]\d+|.*%.*")
_SET_ASIDE = re.compile(
    r"\b(old|backup|bak|copy|copia|antig[oa]s?|antigu[oa]s?|anterior|viej[oa]s?|velh[oa]s?|archive)\b"
)


class Identification:
    """Works out which sheet gives which table.

    `arrivals` orders the files of an upload: a later one takes the place of an earlier.
    """

    def __init__(self, source: Source, choices: Choices, arrivals: Mapping[str, int]) -> None:
        self.source, self.arrivals = _without_plan_workbooks(source), arrivals
        source = self.source
        self._names = Counter(plain(offer.name) for offer in source.offers)
        families = Counter(map(sheet_family, source.offers))
        self.said = {offer: said for offer in source.offers if (said := choices.sheet(offer, families))}
        self.called = self._by_name()
        loose = [offer for offer in self.called if not offer.in_workbook]
        self._has_loose_tables = len({self.called[offer].table for offer in loose}) > 3
        self._home = max(Counter(_folder(offer) for offer in self.called).items(), key=_fullest, default=("", 0))[0]
        self.taken: dict[str, Offer] = {}
        self.outlines: dict[str, Offer] = {}  # layers that give only shapes, to a table of the same name
        self.excused: set[str] = set()  # tables whose absence an error already explains
        self._reasons: dict[Offer, str] = {}
        self._empty_forms: set[Offer] = set()

    def settings(self) -> Offer | None:
        return next(iter(self._candidates("scenario")), None)

    def sheet_name(self, offer: Offer) -> str:
        return offer.name if self._names[plain(offer.name)] == 1 else long_name(offer)

    def take_tables(self, is_variant: bool, findings: Findings) -> None:
        for offer, said in self.said.items():
            if plain(said) != UNUSED and offer not in self.called:
                findings.error(
                    tr(
                        'is said to be "{said}"; expected a table or {unused}{hint}',
                        said=said,
                        unused=UNUSED,
                        hint=did_you_mean(said, TABLES),
                    ),
                    offer.label,
                )
        needed = set() if is_variant else {"scenario", *(name for name, table in TABLES.items() if table.required)}
        for name in ("scenario", *TABLES):
            self._take(name, name in needed, findings)
        for name in sorted(needed - set(self.taken) - {"volumes"}):
            self._take_by_header(name, findings)
        self._question_names(needed, findings)
        for file, error in self.source.failures.items():
            table = table_of_file(file)
            missing = needed - set(self.taken) - {"volumes"}
            if (table and table not in self.taken) or (missing and not table) or not self.taken:
                findings.errors += error.findings
                self.excused |= {table} if table and table != "scenario" else missing if not table else {table}
            else:
                findings.warn(tr("is not used, since it {message}", message=error.findings[0].message), file)
            findings.unused.append(Unused("file", file, "", tr("cannot be read")))

    def find_outlines(self, stands: Callable[[], Collection[str]], encoding: str | None) -> None:
        """Look for a layer with the stands' shapes.

        A layer under any name gives the stands their shapes, if it is the only one whose ids are theirs.
        """
        free = [o for o in self.source.offers if o.is_layer and o not in self.called and o not in self.said]
        if free and "stands" not in self.outlines:
            ids = stands()
            if len(fitting := [o for o in free[:MOST_SHEETS_QUESTIONED] if outlines_stands(o, ids, encoding)]) == 1:
                self.outlines["stands"] = fitting[0]

    def account_for_rest(self, ids: Collection[str], findings: Findings) -> None:
        """Enter the sheets that were not used in the account.

        `ids` has the scenario's names, which a sheet that matters is likely to hold.
        """
        findings.unused += self.source.unused
        for item in self.source.unused:
            if suffix_of(item.source) == ".shx":
                findings.warn(tr("is part of a shapefile whose .shp file is missing"), item.source)
            if tables_mentioned(PurePosixPath(item.source).stem) and suffix_of(item.source) in (
                ".zip",
                ".numbers",
                ".dbf",
            ):
                findings.warn(tr("is not used; save its tables as CSV files or a workbook"), item.source)
        plans = {offer.file for offer, called in self.called.items() if called.table == "schedule"}
        plans -= {offer.file for offer in self.taken.values()}
        rest = [offer for offer in self.source.offers if offer not in (*self.taken.values(), *self.outlines.values())]
        has_shapes = "stands" in self.outlines or any(offer.is_layer for offer in self.taken.values())
        if len(rest) > MOST_SHEETS_QUESTIONED:
            findings.warn(
                tr("{count:,} files or sheets are not used, too many to look into each; see the list", count=len(rest)),
                None,
            )
        for count, offer in enumerate(rest):
            is_plan = offer.file in plans or _is_a_result(offer) or (plans and offer.name in PLAN_FILES)
            warning = ""
            if offer in self.said and offer not in self.called:
                reason = tr("said to be unused")
            elif not offer.opening or is_plan or table_named(offer.name) == "schedule":
                reason = tr("part of a plan") if offer.opening else tr("empty, or not readable")
            elif self._is_replaced(offer):
                reason = tr("replaced by {label}", label=self.taken[self.called[offer].table].label)
            elif offer.is_layer and offer not in self._reasons:
                warning = "" if has_shapes else tr("it is a layer, so it may have the stands' shapes")
                reason = warning or tr("no table has this name")
            else:
                warning = self._reasons.get(offer) or (_looks(offer, ids) if count < MOST_SHEETS_QUESTIONED else "")
                reason = warning or tr("no table has this name")
            name = self.sheet_name(offer)
            if warning:
                advice = tr("Say which table it is, or set {setting}", setting=as_setting(f"sheets.{name}", UNUSED))
                findings.warn(sentences(tr("is not used; {reason}", reason=warning), advice), offer.label)
            kind = "sheet" if offer.in_workbook else "file"
            findings.unused.append(
                Unused(kind, offer.label, "", tr("hidden; {reason}", reason=reason) if offer.hidden else reason, name)
            )

    def _by_name(self) -> dict[Offer, Called]:
        """Take the sheets that are named after tables.

        A workbook named after a table gives it from the sheet of that name, or else from the one that fits best.
        """
        called = {offer: found for offer in self.source.offers if (found := table_called(offer.name))}
        for offer in [offer for offer, found in called.items() if found.table == "blocks"]:
            if "block" in plain(offer.name) and len(offer.opening) + offer.is_layer > 1:  # stands, by their other name
                is_stands = offer.is_layer or not _has_telltales(offer, TABLES["blocks"])
                called[offer] = Called("stands", max(called[offer].firmness, LOOSE)) if is_stands else called[offer]
        plans = _plan_workbooks(self.source, least=1)
        for offer in [offer for offer, found in called.items() if found.table in TOPIC_TABLES]:
            if offer.file in plans or _is_a_result(offer):
                del called[offer]
        called = {offer: found for offer, found in called.items() if not offer.is_layer or found.table in SHAPE_TABLES}
        books: dict[str, list[Offer]] = defaultdict(list)
        for offer in (offer for offer in self.source.offers if offer.in_workbook):
            books[offer.file].append(offer)
        for file, sheets in books.items():
            found = table_called(PurePosixPath(file).stem) if len(self.source.names) > 1 or "/" in file else None
            if found and found.table in TABLES and found.table not in {called[s].table for s in sheets if s in called}:
                table = TABLES[found.table]
                called[max(sheets[:20], key=lambda sheet: (not sheet.hidden, len(fit(sheet, table))))] = found
        for offer, said in self.said.items():
            called.pop(offer, None)
            if table_named(said):
                called[offer] = Called(str(table_named(said)), CHOSEN)
        return called

    def _is_aside(self, offer: Offer) -> bool:
        """Tell whether a sheet lies apart: in a folder of old copies, or in a workbook that lies beside the scenario's
        own files.
        """
        in_old_folder = _folder(offer) != self._home and _SET_ASIDE.search(
            plain(_folder(offer).removeprefix(self._home))
        )
        is_own = table_of_file(offer.file) in (self.called[offer].table, "scenario")
        return self.called[offer].firmness != CHOSEN and bool(
            in_old_folder or (offer.in_workbook and self._has_loose_tables and not is_own)
        )

    def _rank(self, offer: Offer) -> tuple[int, ...]:
        firmness, arrival = self.called[offer].firmness, self.arrivals.get(offer.file, 0)
        aside = self._is_aside(offer), _folder(offer) != self._home, offer.hidden
        return (
            -arrival,
            firmness != CHOSEN,
            *aside,
            self._is_unlike(offer),
            firmness,
            suffix_of(offer.file) in (".xls", ".ods"),
        )

    def _is_unlike(self, offer: Offer) -> bool:
        """Tell whether a sheet is under a word that only may mean the table, as Estoque may mean spare parts, with few
        of its columns.
        """
        name, firmness = self.called[offer]
        table = TABLES.get(name, SETTINGS)
        if name in TOPIC_TABLES and firmness != CHOSEN and offer.opening:
            return not _has_telltales(offer, table)
        if firmness == CHOSEN or key(offer.name) == name or name == "schedule" or not offer.opening:
            return False
        return 3 * len(fit(offer, table)) < max(sum(column.required for column in table.columns), 1)

    def _candidates(self, name: str) -> list[Offer]:
        return sorted((offer for offer, called in self.called.items() if called.table == name), key=self._rank)

    def _is_replaced(self, offer: Offer) -> bool:
        taken = self.taken.get(self.called[offer].table) if offer in self.called else None
        is_older = taken is not None and self.arrivals.get(taken.file, 0) > self.arrivals.get(offer.file, 0)
        return is_older or offer in self._empty_forms

    def _take(self, name: str, needed: bool, findings: Findings) -> None:
        """Take a sheet for a table.

        A table comes before a layer, which then gives it shapes; but a layer comes before an empty form.
        """
        candidates = self._candidates(name)
        if any(offer.is_layer for offer in candidates):
            candidates.sort(key=lambda offer: (len(offer.opening) < 2, offer.is_layer))
        for offer in candidates:
            firmness, first = self.called[offer].firmness, self.taken.get(name)
            if first and offer.is_layer and not first.is_layer and name in SHAPE_TABLES.keys() - self.outlines.keys():
                self.outlines[name] = offer
            elif first and first.is_layer and len(offer.opening) < 2:
                self._empty_forms.add(offer)
            elif first:
                if self._rank(first) == self._rank(offer) and firmness <= FIRM:
                    findings.error(
                        tr("{label} already gives the table {name}; keep one", label=first.label, name=name),
                        offer.label,
                    )
                self._reasons[offer] = tr("it may be {name}, which was read from {label}", name=name, label=first.label)
            elif self._is_unlike(offer) and (firmness > FIRM or not needed):
                self._reasons[offer] = tr("it is named like {name}, but lacks its columns", name=name)
            elif self._is_aside(offer) and not needed:
                self._reasons[offer] = tr(
                    "it may be {name}, but it lies apart from the scenario's other files", name=name
                )
            else:
                self.taken[name] = offer
                if firmness != CHOSEN and (offer.hidden or _folder(offer) != self._home and name != "scenario"):
                    self._warn_of_taking(
                        offer,
                        name,
                        (
                            tr("is hidden, and was read as {name} all the same", name=name)
                            if offer.hidden
                            else tr(
                                "is in another folder than the rest, and was read as {name} all the same", name=name
                            )
                        ),
                        findings,
                    )

    def _take_by_header(self, name: str, findings: Findings) -> None:
        free = [offer for offer in self.source.offers if offer not in self.said and not self._is_claimed(offer)]
        free = [offer for offer in free if not offer.is_layer or name in SHAPE_TABLES]
        fitting = [offer for offer in free[:MOST_SHEETS_QUESTIONED] if _table_by_header(offer) == name]
        if len(fitting) == 1 and nearest_table(fitting[0].name, [name])[1] < SURELY_MISSPELT:
            self.taken[name] = fitting[0]
            self._warn_of_taking(fitting[0], name, tr("was read as {name}, whose columns it has", name=name), findings)

    def _is_claimed(self, offer: Offer) -> bool:
        return offer in self.called and not (self.called[offer].table in TOPIC_TABLES and self._is_unlike(offer))

    def _warn_of_taking(self, offer: Offer, name: str, message: str, findings: Findings) -> None:
        setting = f"sheets.{self.sheet_name(offer)}"
        advice = tr(
            "Set {setting} to confirm, or {other_setting}",
            setting=as_setting(setting, name),
            other_setting=as_setting(setting, UNUSED),
        )
        findings.warn(sentences(message, advice), offer.label)

    def _question_names(self, needed: set[str], findings: Findings) -> None:
        named = {*self.called, *self.said, *self.taken.values(), *(o for o in self.source.offers if o.is_layer)}
        for offer in [offer for offer in self.source.offers if offer not in named][:MOST_SHEETS_QUESTIONED]:
            meant, likeness = nearest_table(offer.name, {"scenario", *TABLES} - set(self.taken) - self.excused)
            beside = offer.in_workbook and self._has_loose_tables
            if not (beside or meant in TOPIC_TABLES) and (
                likeness >= SURELY_MISSPELT or (likeness >= 0.6 and meant in needed - {"volumes"})
            ):
                message = tr(
                    'is not the name of a table; did you mean "{meant}"? If it is something else, rename it',
                    meant=meant,
                )
                findings.error(message, offer.label)
                self.excused.add(meant)
            elif likeness >= (SURELY_MISSPELT if meant in _LIKE_NOTES else PERHAPS_MISSPELT):
                self._reasons[offer] = tr('did you mean "{meant}"?', meant=meant)


def _without_plan_workbooks(source: Source) -> Source:
    """Leave out the sheets of exported plans.

    An exported plan has sheets that are named like tables. Alone it is left in, to be refused for what it lacks.
    """
    plans = _plan_workbooks(source, least=len(PLAN_SHEETS[0]))
    if not plans or not (offers := [offer for offer in source.offers if offer.file not in plans]):
        return source
    rest = copy(source)
    rest.offers, rest.unused = (
        offers,
        source.unused + [Unused("file", f, "", tr("part of a plan")) for f in sorted(plans)],
    )
    return rest


def _plan_workbooks(source: Source, least: int) -> set[str]:
    """Find the workbooks that have a plan's sheet of service, and so many of its sheets in all."""
    sheets = {(offer.file, offer.name) for offer in source.offers}
    return {
        file
        for file, name in sheets
        for own in PLAN_SHEETS
        if name == own[0] and sum((file, other) in sheets for other in own) >= least
    }


def _is_a_result(offer: Offer) -> bool:
    """Tell whether a file is part of an exported plan.

    A plan folder has files with the names of a scenario's tables.
    """
    header = [as_text(cell) for _, cells in offer.opening[:1] for cell in cells[:20]]
    is_summed = "ordered_m3" in header or {"value", "saving"} <= set(header)
    return offer.name in TOPIC_TABLES and (header == list(PLAN_COLUMNS.get(offer.name, "-")) or is_summed)


def fit(offer: Offer, table: Table) -> set[str]:
    """Give the columns that the best of a sheet's first rows names; or, for settings, that its first cells name."""
    if table is SETTINGS:
        firsts = (cell for _, cells in offer.opening for cell in cells[:2] if isinstance(cell, str))
        return set(filter(None, (column_named(SETTINGS, cell) for cell in firsts)))
    named = max((set(columns_named(cells[:60], table)) for _, cells in offer.opening[:15]), key=len, default=set())
    for member, group in GROUP_OF.items():
        if group in named and member in set(table.names) - named:
            named ^= {member, group}
    return named


def _has_telltales(offer: Offer, table: Table) -> bool:
    named = fit(offer, table)
    if table.name not in ANY_TELLTALE:
        return TELLTALES.get(table.name, set()) <= named
    if table.name == "seasons" and "factor" not in named:  # a wide table, or else only a calendar
        cells = (as_text(cell) for _, cells in offer.opening for cell in cells[:60] if cell is not None)
        return bool(named & ANY_TELLTALE["seasons"]) and any(map(_FACTOR.fullmatch, cells))
    return bool(named & ANY_TELLTALE[table.name]) and (table.name == "seasons" or table.key[0] in named)


def _table_by_header(offer: Offer) -> str | None:
    """Give the table whose required columns a sheet has; of several, the one with the most columns in it."""
    scores = []
    for table in (SETTINGS, *TABLES.values()):
        named, required = fit(offer, table), {column.name for column in table.columns if column.required}
        if table.name in ANY_TELLTALE and not _has_telltales(offer, table):
            continue
        hinted = table.name in tables_mentioned(offer.name) and _has_telltales(offer, table)
        if (required - {"product"} or required) <= named and len(named) > 1 or (hinted and named & required):
            scores.append((hinted, len(named), table.name not in ANY_TELLTALE, table.name))
    return max(scores)[-1] if scores else None


def _looks(offer: Offer, ids: Collection[str]) -> str:
    if name := _table_by_header(offer):
        return tr("it has the columns of {name}", name=tr(name.capitalize()).lower())
    texts = {as_text(cell) for _, cells in offer.opening for cell in cells[:60] if cell is not None}
    held = sorted(text for text in texts if text in ids and not text.isdigit())
    if held and any(re.match(r"-?\d", text) and not _PHONE.fullmatch(text) for text in texts):
        return tr("it has figures or dates for {names}", names=", ".join(held[:3]))
    if "from" in fit(offer, TABLES["closures"]) and any(_DATE.match(text) for text in texts):
        return tr("it lists dates, so it may be closures")
    mentioned = tables_mentioned(offer.name)
    return tr("it may be {mentioned}", mentioned=mentioned[0]) if mentioned and len(offer.opening) > 1 else ""


def _folder(offer: Offer) -> str:
    return offer.file.rpartition("/")[0]


def _fullest(folder: tuple[str, int]) -> tuple[bool, int, int]:
    return (
        not _SET_ASIDE.search(plain(folder[0].rpartition("/")[2])) or "/" not in folder[0],
        folder[1],
        -len(folder[0]),
    )
