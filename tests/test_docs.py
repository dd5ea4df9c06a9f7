"""Every command and example in the manual is run, each page in a folder of its own."""

import re
import runpy
import shlex
import shutil
import socket
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import typer

import harvest
import transport_solver
from harvest.cli import app
from harvest.files.choices import is_choice
from harvest.model.schema import SETTINGS
from harvest.reports.report import Report
from tests import catalogues
from tests.dashboard.browser import listening
from tests.processes import ENVIRONMENT, finish, start, wait_for

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text("utf-8") for path in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"))}
THESE_TESTS = ("python3 start.py test", ".ci/run")
SEARCHES = ("plan", "replan", "dispatch", "sweep")
COMMANDS = typer.main.get_command(app).commands


def blocks(page, kinds="sh|python|toml"):
    return re.findall(rf"(?ms)^```({kinds})\n(.*?)^```", PAGES[page])


def prepare(page):
    """Make the runs and files that a page takes its reader to have."""
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    if page in ("forests.md", "replanning.md", "what-if.md"):
        run = harvest.plan("quarter-mills" if page == "forests.md" else "quarter", generations=0, workers=1)
        week = Report(run).deliveries.query("date < '2027-01-11'")
        week[["date", "stand", "product", "client", "m3"]].to_csv("weighbridge.csv", index=False)
        cut = run.plan.piles.query("crew != '' and cut < '2027-01-11'").rename(columns={"cut": "date"})
        cut[["date", "stand", "crew", "product", "m3"]].to_excel("cut.xlsx", index=False)
        for name, factor in (("wet", 0.8), ("dry", 1.1)):
            change = f'[[change]]\ntable = "rates"\nscale = {{ m3_per_day = {factor} }}'
            Path(f"{name}.toml").write_text(f'extends = "my-forest.xlsx"\n{change}')
        harvest.export_scenario(run.scenario, "my-forest.xlsx")
    Path("script.txt").write_text("20,20,0.5,2\n")


def run_line(line):
    words = shlex.split(re.sub(r"^python3 start\.py", "harvest", line), comments=True)
    if words[:2] == ["harvest", "dashboard"]:
        with socket.create_server(("127.0.0.1", 0)) as spare:
            port = spare.getsockname()[1]
        server = start(*words[1:], "--no-browser", "--port", port)
        try:
            wait_for(lambda: listening(port))
        finally:
            server.kill()
        return
    words += ["--seconds", "1"] * (words[1] in SEARCHES)  # the last one counts
    program = {"harvest": ["-m", "harvest"], "transport-solver": ["-m", "transport_solver"], ".venv/bin/python": []}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    code, output = finish(subprocess.Popen([sys.executable, *program[words[0]], *words[1:]], env=ENVIRONMENT, **pipes))
    assert code == 0, f"{line}\n{output}"


def run_toml(text):
    """Plan nothing, but read a variant; or see that each line is a setting that the reader knows."""
    if "extends" in (settings := tomllib.loads(text)):
        Path("variants").mkdir()
        Path("variants/own.toml").write_text(text, "utf-8")
        assert harvest.load_scenario("variants/own.toml").name == settings["name"]
    else:
        assert [name for name in settings if name not in SETTINGS.names and not is_choice(f"{name}.a.b")] == []


def wind_arcs():
    wind = runpy.run_path("docs/examples/wind.py")
    arcs = wind["patch_differences"](*wind["radar_images"](20)[:2])
    names = dict(zip(("cells_before", "cells_after", "patch_difference"), arcs, strict=True))
    return names | {"np": wind["np"], "assign": transport_solver.assign}


@pytest.mark.extra
@pytest.mark.parametrize("page", sorted(page for page in PAGES if blocks(page) and not re.search(r"\.(pt|es)\.", page)))
def test_every_block_runs(page):
    prepare(page)
    names = wind_arcs() if page == "solver.md" else {}
    for kind, text in blocks(page):
        if kind == "python":
            exec(text, names)
        elif kind == "toml":
            run_toml(text)
        for line in text.splitlines() if kind == "sh" else ():
            if not line.startswith(THESE_TESTS):
                run_line(line)


@pytest.mark.parametrize("language", ["pt", "es"])
def test_a_translated_tutorial_has_the_same_commands_and_names_the_real_buttons(language):
    def commands(page):
        lines = (line for _, text in blocks(page) for line in text.splitlines())
        return [re.sub(r" *(#.*|--language \w+)", "", line) for line in lines]

    assert commands(f"tutorial.{language}.md") == commands("tutorial.md")
    words = {str(text) for text in catalogues.translations(language).values()}
    bold = [" ".join(own.split()) for own in re.findall(r"(?s)\*\*(.+?)\*\*", PAGES[f"tutorial.{language}.md"])]
    assert (
        len(bold) > 15 and [own for own in bold if not any(re.fullmatch(as_pattern(word), own) for word in words)] == []
    )


def as_pattern(message):
    """A label may hold a value, but is more than that."""
    parts = re.split(r"\{.*?\}", message)
    return ".+".join(map(re.escape, parts)) if len("".join(parts)) > 10 else re.escape(message)


def test_every_command_and_option_that_the_text_names_exists():
    wrong = []
    for page, text in PAGES.items():
        for name, rest in re.findall(r"`harvest ([a-z]+)([^`]*)`", text):
            known = (
                {flag for own in COMMANDS[name].params for flag in (*own.opts, *own.secondary_opts)}
                if name in COMMANDS
                else None
            )
            if known is None or set(re.findall(r"--[a-z-]+", rest)) - known:
                wrong.append((page, name + rest))
    assert wrong == []


def test_every_source_file_that_the_text_names_exists():
    sources = [path.as_posix() for path in ROOT.glob("[a-z]*/**/*.py")] + ["/start.py"]
    named = {(page, name) for page, text in PAGES.items() for name in re.findall(r"`([\w/]+\.py)`", text)}
    assert [(page, name) for page, name in named if not any(path.endswith(f"/{name}") for path in sources)] == []


def test_the_example_by_hand_has_the_real_costs():
    run = harvest.evaluate(ROOT / "docs/examples/tiny", ROOT / "docs/examples/tiny-schedule.csv")
    rows = re.findall(r"(?m)^\| (\w+) \|[^|]*\| ([\d,]+) \|$", PAGES["by-hand.md"])
    costs = {**run.plan.costs, "total": run.total_cost}
    assert len(rows) == 7 and all(costs[part] == int(cost.replace(",", "")) for part, cost in rows)
