import csv
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from transport_solver import assign, generate, solve
from transport_solver.lab.cli import main
from transport_solver.lab.formats import read_problem_text

DIMACS = (
    "c two by two\np min 4 3\nn 1 5\nn 2 3\nn 3 -4\nn 4 -4\na 1 3 0 9 2\na 1 4 0 9 5\na 2 4 0 9 1\n"  # 4×2 + 1×5 + 3×1
)


@given(st.integers(0, 10**6), st.integers(1, 40), st.integers(1, 40), st.booleans())
def test_assignment_agrees_with_scipy(seed, m, n, maximize):
    cost = np.random.default_rng(seed).normal(size=(m, n))
    assert assign(cost, maximize=maximize).cost == pytest.approx(cost[linear_sum_assignment(cost, maximize)].sum())


def test_a_sparse_assignment_matches_as_many_as_it_can():
    match = assign(([0, 0, 1, 2], [0, 1, 0, 0], [1, 100, 5, 3]), shape=(3, 3))
    assert (match.status, match.rows.tolist(), match.cols.tolist(), match.cost) == ("infeasible", [0, 2], [1, 0], 103)
    assert assign([[-np.inf, 2], [3, np.inf]], maximize=True).cost == 5


def test_the_wind_example_finds_the_wind():
    assert runpy.run_path(str(Path(__file__).parents[2] / "docs/examples/wind.py"))["recover"](60)[0] > 0.8


def test_the_generator_is_seeded_and_keeps_to_its_ranges():
    supply, demand, (rows, cols, costs) = generate(200, 300, 0.1, seed=4)
    assert (generate(200, 300, 0.1, seed=4).cost[2] == costs).all() and (
        generate(200, 300, 0.1, seed=5).supply != supply
    ).any()
    assert min(supply.min(), demand.min()) >= 500 and max(supply.max(), demand.max()) <= 1000
    assert len(set(zip(rows, cols, strict=True))) == len(costs) == pytest.approx(6000, rel=0.05)
    balanced = generate(7, 30, 1, balanced=True)
    assert (balanced.supply.sum(), len(balanced.cost[0])) == (balanced.demand.sum(), 210)


@pytest.mark.parametrize(
    "text",
    [
        DIMACS,
        "2,5,5\n,1,3\n4,4,",
        "x;X;Y;oferta\nA;2,0;5;5\nB;;1;3\ndemanda;4;4;8",
        ",A,B,demand:\nX,2,,4\nY,5,1,4\nsupply:,5,3,8",
    ],
)
def test_the_same_problem_in_each_format(text):
    problem = read_problem_text(text)
    assert (problem.supply.tolist(), solve(problem.supply, problem.demand, problem.cost).cost) == ([5, 3], 16)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DIMACS.replace("a 1 3 0 9", "a 1 3 0 2"), "line 7: the capacity 2 of the arc from 1 to 3 binds"),
        (DIMACS.replace("a 2 4", "a 3 4"), "not bipartite"),
        (DIMACS.replace("a 2 4 0", "a 2 4 1"), "line 9: the arc has a lower bound"),
        (DIMACS.replace("a 2 4", "a 2 7"), "line 9"),
        (DIMACS.replace("min 4 3", "min 4 4"), "promises 4 arcs"),
        (",X,supply\nA,two,5\ndemand,5,", 'line 2, column 2: "two"'),
        ("", "expected a tableau"),
    ],
)
def test_refusals(text, message, capsys):
    Path("p.txt").write_text(text)
    with pytest.raises(SystemExit, match="2"):
        main(["solve", "p.txt"])
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("name", ["p.csv", "p.min"])
def test_a_generated_file_solves_like_the_generated_problem(name, capsys):
    main(["generate", "12", "9", "0.2", "--seed", "3", "--out", name])
    main(["solve", name, "--json"])
    printed, expected = json.loads(capsys.readouterr().out), solve(*generate(12, 9, 0.2, 3))
    assert (printed["status"], printed["f1"], printed["f2"]) == (expected.status, expected.f1, expected.f2)
    with pytest.raises(SystemExit, match="2"):
        main(["generate", "2", "2", "1", "--out", name])


def test_a_batch_gives_each_trial_and_the_means():
    Path("script").write_text("# sizes\n20,30,0.3,3\n")
    main(["batch", "script", "--out", "out.csv"])
    *trials, means = csv.DictReader(Path("out.csv").read_text().splitlines())
    expected = [solve(*generate(20, 30, 0.3, seed)).f1 for seed in range(3)]
    assert [float(trial["f1"]) for trial in trials] == expected
    assert (means["trial"], float(means["f1"])) == ("mean", pytest.approx(np.mean(expected)))
    assert float(means["time_ratio"]) == pytest.approx(
        float(means["sparse_seconds"]) / float(means["traditional_seconds"])
    )
