import csv
import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from transport_solver import assign, generate, solve
from transport_solver.lab.cli import main
from transport_solver.lab.display import basis_rows, tableau_rows
from transport_solver.lab.formats import read_problem_text
from transport_solver.lab.generator import random_limits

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
    "text",
    [
        DIMACS.replace("a 1 3 0 9", "a 1 3 0 2"),
        DIMACS.replace("4 3\n", "4 4\n", 1).replace("a 1 3 0 9 2", "a 1 3 0 1 2\na 1 3 0 1 2"),
        "2<=2,5,5\n,1,3\n4,4,",
        "2 ≤ 2 5 5\n- 1 3\n4 4",
        ";A;B;demand\nX;2,0 <= 2,0;;4\nY;5;1;4\nsupply;5;3;8",
    ],
)
def test_a_limit_in_each_format_binds_and_is_named_in_the_proof(text, capsys):
    Path("p.txt").write_text(text, "utf-8")
    main(["solve", "p.txt", "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert (printed["status"], printed["moved"], printed["cost"]) == ("infeasible", 6, 2 * 2 + 5 + 3)
    assert "hold 8, but can send only 6: 2 on arcs that are at their limits, and the 4 that " in printed["bottleneck"]


def test_the_tableau_shows_a_full_arc_apart_from_the_basis():
    problem = read_problem_text("2,9,5\n3,1<=4,10\n8,7,")
    solution = solve(problem.supply, problem.demand, problem.cost, capacity=problem.capacity)
    assert [row[1:3] for row in tableau_rows(problem, solution)[1:3]] == [
        ["2 [2]", "9 [3]"],
        ["3 [6]", "1 · max 4 (4)"],
    ]
    assert basis_rows(problem, solution)[-1] == ["O2", "D2", 4]


@pytest.mark.parametrize("left", [2, 3])
def test_the_tableau_shows_an_artificial_flow_beside_a_full_arc_as_one(left):
    problem = read_problem_text(f"5<=3,{3 + left}\n{3 + left},")
    solution = solve(problem.supply, problem.demand, problem.cost, capacity=problem.capacity, method="traditional")
    assert tableau_rows(problem, solution)[1][1] == f"5 · max 3 (3); M [{left}]"


def test_the_tableau_shows_each_parallel_arc_with_its_own_flow():
    problem = read_problem_text("p min 2 3\nn 1 7\nn 2 -7\na 1 2 0 9 8\na 1 2 0 1 5\na 1 2 0 4 1\n")
    solution = solve(problem.supply, problem.demand, problem.cost, capacity=problem.capacity)
    assert tableau_rows(problem, solution)[1][1] == "1 · max 4 (4); 5 · max 1 (1); 8 · max 9 [2]"


@pytest.mark.parametrize("cell", ["<=4", "1<=", "1<4", "1=<4", "1<=2<=3"])
def test_a_limit_that_is_miswritten_is_quoted_whole(cell):
    with pytest.raises(ValueError, match=f'line 1, column 2: "{cell}" .* write it as 4<=10'):
        read_problem_text(f"2,{cell},5\n3,1<=M,10\n8,7,")


def test_a_table_of_limits_is_matched_by_label_or_refused():
    cost = pd.DataFrame([[2, 9], [3, 1]], ["X", "Y"], ["A", "B"])
    limits = pd.DataFrame([[np.inf, np.inf], [np.inf, 4]], cost.index, cost.columns)
    for same in (limits.iloc[::-1, ::-1], pd.DataFrame(limits.to_numpy())):
        assert solve([5, 10], [8, 7], cost, capacity=same).cost == 53
    for other, label in ((limits.rename(index={"X": "x"}), "x"), (limits.T, "A")):
        with pytest.raises(ValueError, match=f"rows of capacity .* has '{label}'"):
            solve([5, 10], [8, 7], cost, capacity=other)


def test_the_command_says_what_is_left_over(capsys):
    Path("p.csv").write_text("2,9,5\n3,1,10\n8,9,", "utf-8")
    main(["solve", "p.csv"])
    printed = capsys.readouterr().out
    assert "Shortage   2\n" in printed and "Surplus" not in printed


@pytest.mark.parametrize("name", ["p.csv", "p.min"])
def test_generated_limits_are_written_and_read_back(name, capsys):
    main(["generate", "12", "9", "0.8", "--limits", "300", "--out", name])
    main(["solve", name, "--json"])
    problem = generate(12, 9, 0.8)
    expected = solve(*problem, capacity=random_limits(problem, 300))
    assert json.loads(capsys.readouterr().out)["f2"] == expected.f2 > solve(*problem).f2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2<=-1,5,5\n3,1,3\n4,4,", 'line 1, column 1: "-1" is not an amount'),
        ("2,5,5<=4\n3,1,3\n4,4,", 'line 1, column 3: "5<=4" is not an amount'),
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
