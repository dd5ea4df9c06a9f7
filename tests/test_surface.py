"""The released interface can only grow. `surface.txt` has a line for each name, argument, option and page.

To add to it, run `python -m tests.test_surface >> tests/surface.txt`. No line of a release is ever changed or removed.
"""

import argparse
import dataclasses
import inspect
import pkgutil
import tomllib
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import typer

import harvest
import harvest.cli
import transport_solver
from harvest.reports.risk import Risk

ROOT = Path(harvest.__file__).parents[1]
PINNED = set(Path(__file__).with_name("surface.txt").read_text("utf-8").splitlines())


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if not parameter.name.startswith("_"):
            where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"at {place}"
            default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
            yield f"{name}({parameter.name}{default}) {where}"


def members(name, value):
    yield name
    if inspect.isclass(value):
        own = [base for base in value.__mro__ if base.__module__.startswith(("harvest", "transport_solver"))]
        fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        yield from (f"{name}.{part}" for part in (*fields, *(k for base in own for k in vars(base))) if part[0] != "_")
        yield from (f"{name} is a {base.__name__}" for base in own[1:])
    if inspect.isfunction(value) or name.endswith((".Job", ".Change", ".Finding", ".Bands", ".Progress")):
        yield from parameters(name, value)


def options(name, parser):
    for place, action in enumerate(action for action in parser._actions if not action.option_strings):
        if isinstance(action.choices, dict):
            for command, own in action.choices.items():
                yield from options(f"{name} {command}", own)
        else:
            yield f"{name} {action.dest} at {place}"
    yield from (f"{name} {flag}" for action in parser._actions for flag in action.option_strings)


def surface():
    for module in pkgutil.walk_packages(harvest.__path__, "harvest."):  # a package would hide a function of its name
        if not module.name.endswith(("__main__", "migrations.env", "cluster")):
            import_module(module.name)
    for package in (harvest, transport_solver):
        for name in package.__all__:
            yield from members(f"{package.__name__}.{name}", getattr(package, name))
    yield from members("harvest.stress()", Risk)
    yield from (f"harvest.Plan.{table}: {c}" for table, own in harvest.model.plan.PLAN_COLUMNS.items() for c in own)
    for name, command in typer.main.get_command(harvest.cli.app).commands.items():
        yield f"$ harvest {name}"
        arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
        yield from (f"$ harvest {name} {argument.name} at {k}" for k, argument in enumerate(arguments))
        flags = (p.opts + p.secondary_opts for p in command.params if p not in arguments)
        yield from (f"$ harvest {name} {flag}" for own in flags for flag in own)
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]
    with patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        pkgutil.resolve_name(scripts["transport-solver"])([])
    yield from options("$ transport-solver", parse.call_args.args[0])
    yield from (f"page /{page.stem}" for page in (ROOT / "dashboards/views").rglob("[a-z]*.py"))


def test_nothing_that_was_released_has_gone_or_changed():
    assert sorted(PINNED - set(surface())) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(set(surface()) - PINNED) == []


if __name__ == "__main__":
    print("\n".join(sorted(set(surface()) - PINNED)))
