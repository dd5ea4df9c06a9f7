import itertools
import signal
import subprocess
import sys
import time
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from tests.processes import ENVIRONMENT
from transport_solver import Bands, solve

SUPPLY, DEMAND, COST = [5, 10, 15], [12, 8, 4, 6], [[2, 3, 5, 6], [2, 1, 3, 5], [3, 8, 4, 6]]  # optimum 89


def read_only(values):
    array = np.array(values, float)
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "form",
    [
        list,
        np.array,
        np.float32,
        np.uint8,
        np.asfortranarray,
        read_only,
        lambda v: np.repeat(np.array(v, float), 2, axis=0)[::2],
        lambda v: np.array(v, ">f8"),
        lambda v: np.array(v, object),
    ],
)
def test_any_kind_of_array_gives_the_same_answer_and_is_left_alone(form):
    given_arrays = [form(values) for values in (SUPPLY, DEMAND, COST)]
    assert solve(*given_arrays).cost == solve(np.float64(SUPPLY), given_arrays[1], COST).cost == 89
    assert [np.asarray(values).tolist() for values in given_arrays] == [SUPPLY, DEMAND, COST]


def test_pandas_series_are_matched_to_the_table_by_label():
    cost = pd.DataFrame(COST, index=list("abc"), columns=list("wxyz"))
    assert solve(pd.Series(SUPPLY, list("abc"))[::-1], pd.Series(DEMAND), cost).cost == 89


def test_a_series_with_other_labels_is_not_read_by_position_in_silence():
    cost = pd.DataFrame(COST, index=list("abc"), columns=list("wxyz"))
    with pytest.warns(UserWarning, match="demand is not labelled .* by position: only one of them has 'Z'") as said:
        assert solve(pd.Series(SUPPLY), pd.Series(DEMAND, list("wxyZ")), cost).cost == 89
    assert [warning.filename for warning in said] == [__file__]


def test_a_stored_zero_is_an_arc_and_a_masked_cell_is_not():
    assert solve([1], [1, 1], sparse.csr_array(([0.0], ([0], [1])), (1, 2))).cols.tolist() == [1]
    assert solve([1], [1, 1], np.ma.array([[1, 5]], mask=[[True, False]])).cost == 5


def test_nothing_to_move():
    for supply, demand in (([], []), ([], [2]), ([0], [0])):
        s = solve(supply, demand, np.ones((len(supply), len(demand))))
        assert (s.status, s.cost, s.shortage.tolist()) == ("optimal", 0, demand)


@pytest.mark.parametrize(("amount", "price"), list(itertools.product([1e-12, 0.1, 1e14], repeat=2)))
def test_any_scale(amount, price):
    s = solve(np.array(SUPPLY) * amount, np.array(DEMAND) * amount, np.array(COST) * price)
    assert (s.status, s.cost / (amount * price)) == ("optimal", pytest.approx(89, rel=1e-12))


def test_tiny_and_huge_amounts_in_one_problem():
    s = solve([1e15, 1e-12, 3e-12], [1e15, 3e-12, 1e-12], [[1, 9, 9], [9, 5, 1], [9, 1, 5]])
    assert (s.cols.tolist(), s.flows.tolist()) == ([0, 2, 1], pytest.approx([1e15, 1e-12, 3e-12], rel=1e-9, abs=0))
    assert solve([1e15, 1e-12], [1e15, 1e-12], [[1, np.inf], [np.inf, np.inf]]).status == "infeasible"


@given(st.integers(0, 10**6))
def test_costs_of_wildly_different_sizes_are_compared_exactly(seed):
    rng = np.random.default_rng(seed)
    cost = rng.choice([1e-12, 1, 1e15, 1e30], (5, 5)) * rng.integers(1, 4, (5, 5)) + rng.integers(
        0, 3, (5, 5)
    ) * rng.choice([0, 0.125])

    def exact(cols):
        return sum(Fraction(cost[row, col]) for row, col in enumerate(cols))

    assert exact(solve(np.ones(5), np.ones(5), cost).cols) == min(map(exact, itertools.permutations(range(5))))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, np.nan], [1], [[1], [1]]), r"supply\[1\] is nan"),
        (([1], [1, -2], [[1, 1]]), r"demand\[1\] is -2"),
        (([1], [1, 1], [[1, np.nan]]), r"cost\[0, 1\] is nan"),
        (([1], [1], [[-np.inf]]), r"cost\[0, 0\] is -inf"),
        (([1], [1], [[1, 2]]), r"shape \(1, 2\)"),
        (([1], [1], ([0, 1], [0, 0], [1, 1])), r"rows\[1\] is 1"),
        (([1], [1], ([0], [-1], [1])), r"cols\[0\] is -1"),
        (([1], [1], ([0.5], [0], [1])), r"rows\[0\] is 0.5"),
        (([1], [1], ([0], [0], [1, 2])), "differ in length"),
        (([1], [1, 1], Bands([0], [1], [0], [1])), "band 0 runs from 1 to 0"),
        ((["a"], [1], [[1]]), "supply must hold real numbers"),
        (([2**53 + 1], [1], [[1]]), "limit of 2"),
        (([1e20, 1e-20], [1], [[1], [1]]), "limit"),
        (([1], [1], [[1e200]]), "limit"),
    ],
)
def test_bad_input_names_the_entry(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(*arguments)


def test_bad_options():
    for options, message in (
        ({"start": "best"}, "start is"),
        ({"method": "x"}, "method is"),
        ({"surplus_cost": [1]}, "1 entries"),
        ({"start": solve([1], [1], [[1]]).basis}, "shape"),
    ):
        with pytest.raises(ValueError, match=message):
            solve(SUPPLY, DEMAND, COST, **options)


def test_the_import_is_light():
    code = "import sys, transport_solver; print([m for m in ('pandas', 'streamlit', 'harvest') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], env=ENVIRONMENT, text=True).strip() == "[]"


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_ends_a_solve_that_would_take_many_minutes():
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); from transport_solver import *;"
        "solve(*generate(9, 9, 1), textbook=True); p = generate(10**5, 10**5, 2e-4, balanced=True);"
        "print(flush=True); solve(*p, textbook=True)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        try:
            assert b"KeyboardInterrupt" in process.communicate(timeout=20)[1]
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("size", [12, 600])
@pytest.mark.parametrize("handler", ["signal.default_int_handler", "lambda *_: signal.default_int_handler(*_)"])
def test_ctrl_c_at_any_moment_of_a_solve_is_a_keyboard_interrupt_and_no_crash(size, handler):
    """An alarm stands in for the key: it lands at any instruction, where a thread would wait for the GIL."""
    code = f"""
import signal
from transport_solver import generate, solve
signal.signal(signal.SIGALRM, handler := {handler})
problem = generate({size}, {size}, 0.5)
cost, _ = solve(*problem).cost, solve(*problem).density
for k in range(150):
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.003 + k * 1e-4)
        while True:
            solve(*problem).density
    except KeyboardInterrupt:
        pass
print(solve(*problem).cost == cost, signal.getsignal(signal.SIGALRM) is handler)
"""
    done = subprocess.run([sys.executable, "-c", code], env=ENVIRONMENT, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stdout) == (0, "True True\n"), done.stderr
