"""Every message that needs a translation. `python -m tests.catalogues` adds the new ones to the catalogues, blank."""

import ast
import re
from pathlib import Path

from babel.messages import pofile
from babel.messages.catalog import Catalog

import harvest
from harvest.examples import EXAMPLES
from harvest.files import limits
from harvest.languages import LOCALES, catalogue_path
from harvest.model.schema import FACT_TABLES, SCHEDULE, SETTINGS, TABLES
from harvest.reports import labels

ROOT = Path(harvest.__file__).parents[1]
HEADER = "# harvest-planner. Translated by a language model, and not yet checked by a native speaker."


def messages():
    found = []
    for path in sorted([*ROOT.glob("harvest/**/*.py"), *ROOT.glob("dashboards/**/*.py")]):
        calls = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call)]
        for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
            if getattr(call.func, "id", "") in ("tr", "mark") and isinstance(call.args[0], ast.Constant):
                found.append(call.args[0].value)
    for table in (SETTINGS, *TABLES.values(), SCHEDULE, *FACT_TABLES.values()):
        found += [table.note, *(text for column in table.columns for text in (column.label, column.note))]
    found += [*labels.LABELS.values(), *labels.COST_LABELS.values(), *labels.TABLE_TITLES.values(), *labels.WORDS]
    return list(dict.fromkeys([*found, *EXAMPLES.values(), *limits.COUNTED]))


def placeholders(message):
    return set(re.findall(r"\{[^{}]*\}", message))


def translations(language):
    with catalogue_path(language).open("rb") as file:
        return {entry.id: "" if entry.fuzzy else entry.string for entry in pofile.read_po(file) if entry.id}


def write(language, known):
    catalogue = Catalog(LOCALES[language])
    for message in messages():
        catalogue.add(message, known.get(message, "")).flags.clear()
    header = f'{HEADER}\nmsgid ""\nmsgstr ""\n"Language: {LOCALES[language]}\\n"\n'
    with catalogue_path(language).open("wb") as file:
        file.write(f'{header}"Content-Type: text/plain; charset=utf-8\\n"\n\n'.encode())
        pofile.write_po(file, catalogue, width=120, omit_header=True, no_location=True)


if __name__ == "__main__":
    for code in LOCALES:
        write(code, translations(code))
