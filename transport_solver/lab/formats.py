"""Problems as text: a CSV tableau, or DIMACS. Errors are ValueErrors that name the line."""

import csv
import io
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from transport_solver.jit import Array
from transport_solver.lab.generator import Generated
from transport_solver.lab.tableau import read_tableau
from transport_solver.solution import Solution


@dataclass
class NamedProblem:
    origins: list[str]
    destinations: list[str]
    supply: Array
    demand: Array
    cost: tuple[Array, Array, Array]
    capacity: Array | None = None  # by arc


def with_names(problem: Generated, capacity: Array | None = None) -> NamedProblem:
    origins, destinations = (
        [f"{letter}{k + 1}" for k in range(len(side))] for letter, side in zip("OD", problem[:2], strict=True)
    )
    return NamedProblem(origins, destinations, *problem, capacity)


def decode(data: bytes) -> str:
    for encoding in ("utf-16",) if data[:2] in (b"\xff\xfe", b"\xfe\xff") else ("utf-8-sig", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise ValueError("is not a text file")


def read_problem_text(text: str) -> NamedProblem:
    return (
        read_dimacs(text) if re.search(r"^\s*p\s+[a-z]+\s+\d+\s+\d+\s*$", text, re.MULTILINE) else _from_tableau(text)
    )


def _from_tableau(text: str) -> NamedProblem:
    origins, destinations, supply, demand, costs, limits = read_tableau(text)
    rows, cols = np.nonzero(np.isfinite(costs))
    return NamedProblem(origins, destinations, supply, demand, (rows, cols, costs[rows, cols]), limits[rows, cols])


def read_dimacs(text: str) -> NamedProblem:
    """Read a DIMACS file of the kind `p min` or `p asn`.

    A node with no `n` line has no amount in the first, and is a destination in the second.
    """
    kind, nodes, declared = "", 0, 0
    balance: dict[int, float] = {}
    arcs: list[tuple[int, int, float, float, int]] = []
    for line, (letter, *parts) in (
        (k, words) for k, words in enumerate(map(str.split, text.splitlines()), start=1) if words
    ):
        where = f"line {line}"
        if letter == "p" and not kind and len(parts) == 3:
            kind, nodes, declared = parts[0], int(_number(parts[1], where, True)), int(_number(parts[2], where, True))
            if kind not in ("min", "asn"):
                raise ValueError(f"{where}: the problem is of kind {kind}; expected min or asn")
        elif letter == "n" and kind and len(parts) == (2 if kind == "min" else 1):
            balance[_node(parts[0], nodes, where)] = _number(parts[1], where) if kind == "min" else 1.0
        elif letter == "a" and kind and len(parts) == (5 if kind == "min" else 3):
            least, capacity = (_number(part, where) for part in parts[2:4]) if kind == "min" else (0.0, math.inf)
            if least != 0:
                raise ValueError(f"{where}: the arc has a lower bound of {least:g}; this solver takes none")
            ends = _node(parts[0], nodes, where), _node(parts[1], nodes, where)
            arcs.append((*ends, _number(parts[-1], where), capacity if capacity >= 0 else math.inf, line))
        elif not letter.startswith("c"):
            raise ValueError(
                f"{where}: expected one `p min NODES ARCS`, then `n ID AMOUNT` and `a FROM TO LOW CAP COST` lines"
            )
    if len(arcs) != declared:
        raise ValueError(f"the p line promises {declared:,} arcs, but there are {len(arcs):,}")
    return _bipartite(balance, arcs, 0.0 if kind == "min" else -1.0)


def _bipartite(
    balance: dict[int, float], arcs: list[tuple[int, int, float, float, int]], unlisted: float
) -> NamedProblem:
    senders = {arc[0] for arc in arcs} | {node for node, amount in balance.items() if amount > 0}
    for tail, head, _, _, line in arcs:
        if head in senders or balance.get(tail, 0) < 0:
            raise ValueError(
                f"line {line}: node {head if head in senders else tail} both sends and receives, so the graph is not "
                "bipartite; this solver takes only arcs that run straight from origins to destinations"
            )
    origins, destinations = sorted(senders), sorted(({arc[1] for arc in arcs} | set(balance)) - senders)
    row_of, col_of = ({node: k for k, node in enumerate(side)} for side in (origins, destinations))
    return NamedProblem(
        list(map(str, origins)),
        list(map(str, destinations)),
        np.array([balance.get(node, 0.0) for node in origins]),
        np.array([0.0 - balance.get(node, unlisted) for node in destinations]),
        (
            np.array([row_of[a[0]] for a in arcs], int),
            np.array([col_of[a[1]] for a in arcs], int),
            np.array([a[2] for a in arcs]),
        ),
        np.array([a[3] for a in arcs]),
    )


def bottleneck_sentence(problem: NamedProblem, solution: Solution) -> str | None:
    if (proof := solution.bottleneck) is None:
        return None
    sends = proof.side == "origins"
    own, other = (problem.origins, problem.destinations) if sends else (problem.destinations, problem.origins)

    def listed(names: list[str], nodes: Array) -> str:
        return ", ".join(names[node] for node in nodes[:20]) + (
            f" and {len(nodes) - 20:,} more" if len(nodes) > 20 else ""
        )

    opening = f"The {proof.side} {listed(own, proof.nodes)} {'hold' if sends else 'need'} {proof.amount:.15g}, but "
    if proof.limited:
        opening += f"can {'send' if sends else 'get'} only {proof.reach:.15g}"
        if not len(proof.neighbours):
            return opening + ", with every arc at its limit."
        return (
            f"{opening}: {proof.limited:.15g} on arcs that are at their limits, and the "
            f"{proof.reach - proof.limited:.15g} that {listed(other, proof.neighbours)} can "
            f"{'take' if sends else 'give'}."
        )
    if not len(proof.neighbours):
        return opening + "have no arcs."
    return opening + f"their arcs link them only to {listed(other, proof.neighbours)}, with {proof.reach:.15g}."


def tableau_text(problem: NamedProblem) -> str:
    cells = np.full((len(problem.supply), len(problem.demand)), "", object)
    cells[problem.cost[:2]] = problem.cost[2]
    if problem.capacity is not None:
        cells[problem.cost[:2]] = [f"{c}<={limit}" for c, limit in zip(problem.cost[2], problem.capacity, strict=True)]
    rows = [[name, *costs, amount] for name, costs, amount in zip(problem.origins, cells, problem.supply, strict=True)]
    return csv_text([["", *problem.destinations, "supply"], *rows, ["demand", *problem.demand, ""]])


def dimacs_text(problem: NamedProblem) -> str:
    m, (rows, cols, costs) = len(problem.supply), problem.cost
    lines = [f"p min {m + len(problem.demand)} {len(costs)}"]
    lines += [f"n {node} {amount}" for node, amount in enumerate([*problem.supply, *-problem.demand], start=1)]
    limits = problem.supply[rows] if problem.capacity is None else problem.capacity
    lines += [
        f"a {i + 1} {m + j + 1} 0 {limit} {c}"
        for i, j, limit, c in zip(rows.tolist(), cols.tolist(), limits.tolist(), costs.tolist(), strict=True)
    ]
    return "\n".join(lines) + "\n"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Write rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    guarded = (
        ["'" + c if isinstance(c, str) and c.startswith(("=", "+", "-", "@")) else c for c in row] for row in rows
    )
    csv.writer(text, lineterminator="\n").writerows(guarded)
    return text.getvalue()


def _number(cell: str, where: str, is_amount: bool = False) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or (is_amount and value < 0):
        raise ValueError(f'{where}: "{cell[:40]}" is not {"an amount of zero or more" if is_amount else "a number"}')
    return value


def _node(cell: str, nodes: int, where: str) -> int:
    if not (cell.isascii() and cell.isdigit() and len(cell) < 18 and 1 <= int(cell) <= nodes):
        raise ValueError(f'{where}: "{cell[:40]}" is not a node from 1 to {nodes}')
    return int(cell)
