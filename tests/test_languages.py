import ast
import io
import re
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import harvest
from harvest import languages
from harvest.cli import app
from harvest.exports.plan_folder import plan_files
from harvest.exports.plan_workbook import plan_workbook
from harvest.files.in_memory import from_rows
from harvest.files.words.translated import PLAN_SHEETS
from harvest.languages import LOCALES, tr, trn
from harvest.reports.labels import long_day_text, money
from harvest.reports.report import Report
from tests import catalogues
from tests.forests import job, small
from tests.mills import with_everything
from tests.processes import finish, start

in_each = pytest.mark.parametrize("language", LOCALES)


@in_each
def test_every_message_is_translated_with_its_placeholders(language):
    known, messages = catalogues.translations(language), catalogues.messages()
    assert [message for message in messages if not known.get(message)] == [], "run python -m tests.catalogues"
    assert [m for m in messages if catalogues.placeholders(known[m]) != catalogues.placeholders(m)] == []
    assert set(known) == set(messages)


@pytest.mark.parametrize(
    ("language", "amount", "day", "span"),
    [
        ("en", "1,234,567.50 BRL", "Thursday 4 Feb 2027", "2027-02-04 to 2027-03-25"),
        ("pt-BR", "1.234.567,50 BRL", "quinta-feira 4 fev 2027", "04/02/2027 a 25/03/2027"),
        ("es_CL", "1.234.567,50 BRL", "jueves 4 feb 2027", "04/02/2027 a 25/03/2027"),
        ("es-MX", "1,234,567.50 BRL", "jueves 4 feb 2027", "04/02/2027 a 25/03/2027"),
    ],
)
def test_numbers_and_dates(language, amount, day, span):
    with harvest.in_language(language):
        assert (money(1234567.5, "BRL", 2), long_day_text(date(2027, 2, 4))) == (amount, day)
        assert tr("{first} to {last}", first=date(2027, 2, 4), last=date(2027, 3, 25)) == span


def test_no_thousands_are_written_the_english_way_outside_tr():
    found = [
        f"{path.name}:{node.lineno}"
        for folder in ("harvest", "dashboards")
        for path in (catalogues.ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.FormattedValue)
        and any(
            "," in getattr(part, "value", "")
            for part in getattr(node.format_spec, "values", ())
            if isinstance(part, ast.Constant)
        )
    ]
    assert found == []
    with harvest.in_language("pt"):
        assert harvest.account("quarter-mills").totals["À beira de estrada"] == "5.526 m³"


@in_each
@pytest.mark.parametrize("source", ["quarter-mills", "haulage", with_everything()])
def test_a_translated_scenario_reads_back_equal_in_any_language(language, source):
    scenario = harvest.load_scenario(source)
    with harvest.in_language(language):
        harvest.export_scenario(scenario, "s.xlsx", all_tables=True)
    again = harvest.load_scenario("s.xlsx")
    assert again == scenario and not again._remarks
    assert {"pt": "Talhões", "es": "Rodales"}[language] in openpyxl.load_workbook("s.xlsx", read_only=True).sheetnames


@in_each
def test_a_note_headed_like_a_translation_stays_a_note(language):
    base = small()
    stands = [row | {"Tipo": "x"} for row in base.tables["stands"]]
    scenario = from_rows(base.settings, {**base.tables, "stands": stands})
    with harvest.in_language(language):
        harvest.export_scenario(scenario, "s.xlsx")
    assert harvest.load_scenario("s.xlsx") == scenario


@in_each
def test_a_translated_plan_is_priced_again_and_files_for_programs_do_not_change(language, quarter_run):
    english = plan_files(report := Report(quarter_run))
    harvest.export_scenario(quarter_run.scenario, "s")
    with harvest.in_language(language):
        files = plan_files(report)
        harvest.export(quarter_run, "s/plan.xlsx")
        assert tuple(map(tr, PLAN_SHEETS[0])) in PLAN_SHEETS
    assert {name for name in files if files[name] != english[name]} == {
        name for name in files if name.endswith(".html")
    }
    again = harvest.evaluate("s", "s/plan.xlsx")
    assert again.total_cost == quarter_run.total_cost and "warnings" not in again.settings
    assert not again.scenario._remarks


@in_each
def test_names_are_never_translated_or_formatted(language):
    name = "Waste {stand} 1,5.0"
    base = small()
    tables = {
        table: [{k: name if v == "A" else v for k, v in row.items()} for row in rows]
        for table, rows in base.tables.items()
    }
    run = harvest.evaluate(from_rows(base.settings, tables), [job("C", name, 0)])
    with harvest.in_language(language):
        book = openpyxl.load_workbook(io.BytesIO(plan_workbook(Report(run))))
        assert book[tr("Schedule")]["B2"].value == name
        with pytest.raises(harvest.InputError, match="regra 3|regla 3") as caught:
            harvest.evaluate(run.scenario, [job("C", name, 5)])
    assert name in str(caught.value)


def test_every_command_takes_a_language(monkeypatch):
    monkeypatch.setattr(languages, "_usual", list(languages._usual))
    monkeypatch.setenv("HARVEST_LANGUAGE", "")
    harvest.export_scenario(small(), "s")
    assert "2 talhões, 1 frente," in CliRunner().invoke(app, ["check", "s", "--language", "pt"]).output
    Path("s/volumes.csv").write_text("stand,product,m3\nA,pine,-1\n")
    error = CliRunner().invoke(app, ["check", "s", "--language", "es"]).exception
    assert str(error) == 'volumes.csv, fila 2, columna m3, valor "-1": es negativo; se esperaba 0 o más'
    assert "Quanto tempo buscar" in finish(start("plan", "--language", "pt", "--help"))[1]
    assert 'idioma "fr"' in str(CliRunner().invoke(app, ["runs", "--language", "fr"]).exception)


@in_each
def test_messages_have_real_plurals_and_named_values(language):
    texts = [own for pair in catalogues.translations(language).items() for own in pair]
    texts = [form for text in texts for form in (text if isinstance(text, tuple) else [text])]
    assert [text for text in texts if re.search(r"\w\(e?s\)|\{(other_)?self\b|\{\d*\}", text)] == []
    with harvest.in_language(language):
        said = [trn("{count:,} stand", "{count:,} stands", count=count) for count in (1, 1200)]
    assert said == {"pt": ["1 talhão", "1.200 talhões"], "es": ["1 rodal", "1.200 rodales"]}[language]
