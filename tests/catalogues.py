"""Every message that needs a translation. `python -m tests.catalogues` adds the new ones to the catalogues, blank."""

import ast
import re
from pathlib import Path

import typer
from babel.messages import pofile
from babel.messages.catalog import Catalog

import harvest
from harvest.cli import app
from harvest.cli.helping import parts_with_help
from harvest.examples import EXAMPLES
from harvest.files import limits
from harvest.languages import LOCALES, catalogue_path
from harvest.model.schema import FACT_TABLES, SCHEDULE, SETTINGS, TABLES
from harvest.reports import labels

ROOT = Path(harvest.__file__).parents[1]
HEADER = "# harvest-planner. Translated by a language model, and not yet checked by a native speaker."
PLURAL_FORMS = "nplurals=2; plural=(n != 1);"


def messages():
    """One with a plural is a pair."""
    found = []
    for path in sorted([*ROOT.glob("harvest/**/*.py"), *ROOT.glob("dashboards/**/*.py")]):
        calls = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call)]
        for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
            if getattr(call.func, "id", "") in ("tr", "mark") and isinstance(call.args[0], ast.Constant):
                found.append(call.args[0].value)
            elif getattr(call.func, "id", "") == "trn":
                found.append((call.args[0].value, call.args[1].value))
    found += [part.help for part in parts_with_help(typer.main.get_command(app))]
    for table in (SETTINGS, *TABLES.values(), SCHEDULE, *FACT_TABLES.values()):
        found += [table.note, *(text for column in table.columns for text in (column.label, column.note))]
    found += [*labels.LABELS.values(), *labels.COST_LABELS.values(), *labels.TABLE_TITLES.values(), *labels.WORDS]
    return list(dict.fromkeys([*found, *EXAMPLES.values(), *limits.COUNTED]))


def placeholders(message):
    """The form for one may leave the count out."""
    if isinstance(message, tuple):
        return placeholders(message[1]), {own for own in placeholders(message[0]) if not own.startswith("{count")}
    return set(re.findall(r"\{[^{}]*\}", message))


def translations(language):
    with catalogue_path(language).open("rb") as file:
        return {
            entry.id: "" if entry.fuzzy or not all(entry.string) else entry.string
            for entry in pofile.read_po(file)
            if entry.id
        }


def write(language, known):
    catalogue = Catalog(LOCALES[language])
    catalogue.mime_headers = [("Plural-Forms", PLURAL_FORMS)]
    for message in messages():
        catalogue.add(message, known.get(message) or (("", "") if isinstance(message, tuple) else "")).flags.clear()
    header = f'{HEADER}\nmsgid ""\nmsgstr ""\n"Language: {LOCALES[language]}\\n"\n"Plural-Forms: {PLURAL_FORMS}\\n"\n'
    with catalogue_path(language).open("wb") as file:
        file.write(f'{header}"Content-Type: text/plain; charset=utf-8\\n"\n\n'.encode())
        pofile.write_po(file, catalogue, width=120, omit_header=True, no_location=True)


if __name__ == "__main__":
    for code in LOCALES:
        write(code, translations(code))
