"""The `transport-solver` command. It exits with 0 when it has an answer, infeasible too, and 2 on bad input."""

import argparse
import io
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO, TypeVar

from transport_solver.lab import formats
from transport_solver.lab.experiments import Trial, batch_csv, read_script, run_batch, timed_solve
from transport_solver.lab.generator import generate, random_limits
from transport_solver.simplex.starts import NAMED_STARTS
from transport_solver.solution import Solution
from transport_solver.solving import MOST_TABLEAU_CELLS

ROWS_SHOWN = 40
Parsed = TypeVar("Parsed")


def main(arguments: Sequence[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    options = _parser().parse_args(arguments)
    try:
        options.run(options)
    except ValueError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        sys.exit(1)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("transport-solver", description="An exact simplex for sparse transport problems.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    solve = commands.add_parser("solve", help="solve a CSV tableau or a DIMACS file")
    solve.add_argument("file", type=Path)
    solve.add_argument("--method", choices=("sparse", "traditional"), default="sparse")
    solve.add_argument("--start", choices=tuple(NAMED_STARTS), help="default: the tuned start")
    solve.add_argument("--textbook", action="store_true", help="least-cost start and most negative reduced cost")
    solve.add_argument("--json", action="store_true", help="print the whole solution as JSON")
    solve.add_argument("--out", type=Path, help="write the flows to this CSV file")
    make = commands.add_parser("generate", help="write a random problem")
    for name, kind in (("origins", int), ("destinations", int), ("density", float)):
        make.add_argument(name, type=kind)
    make.add_argument("--balanced", action="store_true", help="make the two totals equal")
    make.add_argument("--limits", type=int, metavar="MOST", help="give each arc a limit from 1 to this")
    make.add_argument("--out", type=Path, help="a .csv tableau or a .min DIMACS file; default: print a tableau")
    batch = commands.add_parser("batch", help="compare the sparse and traditional methods on random problems")
    batch.add_argument("script", type=Path, help="lines of origins,destinations,density,repeats")
    batch.add_argument("--tuned", action="store_true", help="use the tuned start and pricing instead of the textbook's")
    batch.add_argument("--out", type=Path, help="write each trial and the means to this CSV file")
    for command, run in ((solve, _solve), (make, _generate), (batch, _batch)):
        command.add_argument("--force", action="store_true", help="replace the --out file if it exists")
        command.set_defaults(run=run)
        if command is not solve:
            command.add_argument("--seed", type=int, default=0)
    return parser


def _read(path: Path, parse: Callable[[str], Parsed]) -> Parsed:
    try:
        return parse(formats.decode(path.read_bytes()))
    except (OSError, ValueError) as error:
        raise ValueError(f"{path}: {getattr(error, 'strerror', error)}") from None


@contextmanager
def _output(options: argparse.Namespace) -> Iterator[TextIO]:
    """Give the --out file, or a sink if there is none."""
    try:
        with (
            options.out.open("w" if options.force else "x", encoding="utf-8") if options.out else io.StringIO() as file
        ):
            yield file
    except FileExistsError:
        raise ValueError(f"{options.out} is already there; choose another name or add --force") from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ValueError(f"{options.out}: {error.strerror}") from None


def _solve(options: argparse.Namespace) -> None:
    def read_and_solve(text: str) -> tuple[formats.NamedProblem, Solution, float]:
        read = formats.read_problem_text(text)
        return read, *timed_solve(read, options.method, options.textbook, options.start)

    problem, solution, seconds = _read(options.file, read_and_solve)
    used = zip(solution.rows, solution.cols, solution.flows.tolist(), strict=True)
    flows: list[list[Any]] = [[problem.origins[row], problem.destinations[col], flow] for row, col, flow in used]
    with _output(options) as file:
        file.write(formats.csv_text([["origin", "destination", "flow"], *flows]))
    figures = {name: getattr(solution, name) for name in ("status", "cost", "f1", "f2", "moved", "density", "pivots")}
    figures |= {"seconds": round(seconds, 6), "bottleneck": formats.bottleneck_sentence(problem, solution)}
    if options.json:
        print(json.dumps(figures | {"flows": flows, "u": solution.u.tolist(), "v": solution.v.tolist()}))
        return
    figures |= {name: float(getattr(solution, name).sum()) or None for name in ("surplus", "shortage")}
    for name, value in figures.items():
        if value is not None:
            print(
                f"{name.capitalize():<11}{value:.15g}"
                if isinstance(value, float)
                else f"{name.capitalize():<11}{value}"
            )
    print(
        "\n".join(
            ["", *(f"{origin} -> {destination}: {flow:.15g}" for origin, destination, flow in flows[:ROWS_SHOWN])]
        )
    )
    if len(flows) > ROWS_SHOWN:
        print(f"... and {len(flows) - ROWS_SHOWN:,} more flows; --out or --json gives them all")


def _generate(options: argparse.Namespace) -> None:
    as_dimacs = options.out and options.out.suffix.lower() in (".min", ".dimacs")
    made = generate(options.origins, options.destinations, options.density, options.seed, balanced=options.balanced)
    problem = formats.with_names(
        made, None if options.limits is None else random_limits(made, options.limits, options.seed)
    )
    if not as_dimacs and options.origins * options.destinations > MOST_TABLEAU_CELLS:
        raise ValueError(f"a tableau is limited to {MOST_TABLEAU_CELLS:,} cells; use --out FILE.min")
    with _output(options) as file:
        (file if options.out else sys.stdout).write(
            formats.dimacs_text(problem) if as_dimacs else formats.tableau_text(problem)
        )


def _batch(options: argparse.Namespace) -> None:
    experiments = _read(options.script, read_script)
    with _output(options) as file:
        file.write(batch_csv([]))
        print("Means of each line:")
        print("  ".join(f"{name:>9}" for name in Trial._fields if name != "trial"))
        for trial in run_batch(experiments, options.seed, not options.tuned):
            file.write(formats.csv_text([list(trial)]))
            file.flush()
            if trial.trial == "mean":
                print(
                    "  ".join(
                        f"{value:>{max(len(name), 9)}.4g}" for name, value in trial._asdict().items() if name != "trial"
                    ),
                    flush=True,
                )
