"""A harvester's production files (StanForD 2010, .hpr) as a cutting log: volume by day, object, machine and product."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from harvest import progress
from harvest.errors import refuse
from harvest.files.sheet import Sheet
from harvest.languages import tr, trn

SUFFIX = ".hpr"
UNCLASSIFIED = "999999"  # the standard's key for what fits no product
MEASURES = ("m3sub", "m3sob")  # solid, under and over bark; the price volume is not wood
_NAMES = {  # by element: its key, and what may name it, the likeliest first
    "ObjectDefinition": ("ObjectKey", "stand", ("ObjectUserID", "ObjectName")),
    "ProductDefinition": ("ProductKey", "product", ("ProductName", "ProductUserID", "ProductGroupName")),
}
_MACHINE_NAMES = ("MachineUserID", "MachineIdOwner", "MachineOwnerID", "MachineKey")
IsKnown = Callable[[str, str], bool]  # whether the scenario has that stand, crew or product


def is_production_file(name: str, opening: bytes) -> bool:
    return name.lower().endswith(SUFFIX) or bool(re.search(rb"<(\w+:)?HarvestedProduction\b", opening[:4000]))


def read_production(files: Iterable[tuple[str, IO[bytes]]], label: str, is_known: IsKnown) -> Sheet:
    """Read production files as a cutting log.

    A stem that is in several files counts once, since a machine may write all of an object each time.
    """
    production = _Production(is_known)
    for name, stream in files:
        progress.report(tr("Reading {label}", label=name))
        try:
            production.read(stream, name)
        except (ParseError, DefusedXmlException, LookupError, ValueError) as error:
            raise refuse(tr("cannot be read as a StanForD 2010 file ({error})", error=error), name) from None
    measures = [measure for measure in MEASURES if any(measure in m3 for m3 in production.m3.values())]
    if not measures:
        raise refuse(tr("has no logs with a solid volume (m3sub or m3sob)"), label)
    rows: list[list[Any]] = [["date", "stand", "crew", "product", *measures]]
    rows += [[*key, *(m3.get(measure) for measure in measures)] for key, m3 in sorted(production.m3.items())]
    return Sheet(label, list(enumerate(rows, 1)), "typed", warnings=tuple(production.warnings()))


class _Production:
    def __init__(self, is_known: IsKnown) -> None:
        self.m3: dict[tuple[str, str, str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self._is_known, self._seen, self._left_out = is_known, set[tuple[str, ...]](), Counter[str]()
        self._waste_m3, self._ended = 0.0, dict[str, None]()

    def warnings(self) -> Iterable[str]:
        if self._left_out["again"]:
            yield trn(
                "{count:,} stem is there more than once, and counts once",
                "{count:,} stems are there more than once, and count once",
                count=self._left_out["again"],
            )
        if self._left_out["unmeasured"]:
            yield trn(
                "{count:,} stem or log has no solid volume, and is left out",
                "{count:,} stems or logs have no solid volume, and are left out",
                count=self._left_out["unmeasured"],
            )
        if self._ended:
            yield tr(
                "the machine has ended its work in {names}; wood that is left there is still planned",
                names=", ".join(self._ended),
            )
        if self._waste_m3:
            yield tr("{m3:,.1f} m³ in unclassified logs are of no product, and are left out", m3=self._waste_m3)

    def read(self, stream: IO[bytes], name: str) -> None:
        """Read one file stem by stem, each dropped once it is added up: a season's file has hundreds of megabytes."""
        path: list[Element] = []
        machine: dict[str, str] = {}
        names: dict[tuple[str, str], str] = {}
        sums: dict[tuple[str, str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for event, element in iterparse(stream, ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                if not path and (element.tag != "HarvestedProduction" or element.get("volumeUnit", "m3") != "m3"):
                    raise refuse(tr("is not a StanForD 2010 production file (.hpr) with volumes in m3"), name)
                path.append(element)
                continue
            path.pop()
            if element.tag == "Machine":
                self._add_machine(machine, names, sums)
            elif len(path) == 2 and path[1].tag == "Machine":
                if element.tag == "Stem":
                    self._add_stem(element, machine.get("MachineKey") or machine.get("MachineUserID", ""), sums, name)
                elif element.tag in _NAMES:
                    key, kind, tags = _NAMES[element.tag]
                    names[kind, _text(element, key)] = self._name(kind, (_text(element, f".//{tag}") for tag in tags))
                    if kind == "stand" and _text(element, "EndDate"):
                        self._ended[names[kind, _text(element, key)]] = None
                elif element.tag in _MACHINE_NAMES:
                    machine[element.tag] = (element.text or "").strip()
                path[1].remove(element)

    def _name(self, kind: str, texts: Iterable[str]) -> str:
        given = list(filter(None, texts))
        return next((text for text in given if self._is_known(kind, text)), next(iter(given), ""))

    def _add_stem(self, stem: Element, machine: str, sums: dict[Any, dict[str, float]], name: str) -> None:
        stand, number, when = (_text(stem, tag) for tag in ("ObjectKey", "StemKey", "HarvestDate"))
        if not when:
            raise refuse(tr("stem {number} has no HarvestDate; set the machine to record it", number=number), name)
        if number and (machine, stand, number, when) in self._seen:
            self._left_out["again"] += 1
            return
        self._seen.add((machine, stand, number, when))
        logs = stem.findall("*/Log")
        self._left_out["unmeasured"] += not logs
        for log in logs:
            volumes = {own.get("logVolumeCategory", ""): float(own.text or 0) for own in log.findall("LogVolume")}
            # Stems that were processed together have only estimates.
            solid = {m: volumes.get(m, volumes.get(f"{m}Estimated")) for m in MEASURES}
            measured = {measure: m3 for measure, m3 in solid.items() if m3 is not None}
            self._left_out["unmeasured"] += not measured
            if _text(log, "ProductKey") == UNCLASSIFIED:
                self._waste_m3 += next(iter(measured.values()), 0.0)
                continue
            for measure, m3 in measured.items():
                sums[when[:10], stand, _text(log, "ProductKey")][measure] += m3  # the day on the machine's own clock

    def _add_machine(self, machine: dict[str, str], names: dict[Any, str], sums: dict[Any, dict[str, float]]) -> None:
        crew = self._name("crew", (machine.get(tag, "") for tag in _MACHINE_NAMES))
        for (day, stand, product), own in sums.items():
            key = day, names.get(("stand", stand)) or stand, crew, names.get(("product", product)) or product
            for measure, m3 in own.items():
                self.m3[key][measure] = round(self.m3[key][measure] + m3, 6)
        for of_this_machine in (machine, names, sums):
            of_this_machine.clear()


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()
