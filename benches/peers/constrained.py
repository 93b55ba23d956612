"""Ten small constrained models, with their optima from CP-SAT.

Usage: constrained.py FOLDER SEED... [--peer]. Writes FOLDER/NAME-SEED.lp and prints a line of JSON:
each model's name, seed and optimum. With --peer it adds the share of a plain annealer's reads that are
optimal on dimod's QUBO, at dimod's default weight and at the best of eight weights.
"""

import argparse
import json
import math
import random
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import dimod
from dimod import CQM, Binary
from dimod import quicksum as total
from dwave.samplers import SimulatedAnnealingSampler
from ortools.sat.python import cp_model

READS, SWEEPS = 200, 1000


def model(objective: Any, constraints: Iterable[Any]) -> CQM:
    untyped: Any = CQM
    made: CQM = untyped()
    made.set_objective(objective)
    for number, constraint in enumerate(constraints):
        made.add_constraint(constraint, label=f"c{number}")
    return made


def bits(n: int, name: str = "x") -> list[Any]:
    return [Binary(f"{name}_{i}") for i in range(n)]


def grid(height: int, width: int) -> list[list[Any]]:
    return [bits(width, f"x_{i}") for i in range(height)]


def dot(weights: Iterable[int], x: list[Any]) -> Any:
    return total(w * v for w, v in zip(weights, x))


def once_each(x: list[list[Any]]) -> list[Any]:
    return [total(column) == 1 for column in zip(*x)]


def permutation(x: list[list[Any]]) -> list[Any]:
    return [total(row) == 1 for row in x] + once_each(x)


def knapsack(r: random.Random) -> CQM:
    x = bits(24)
    w = [r.randint(5, 40) for _ in x]
    return model(-dot([a + r.randint(0, 20) for a in w], x), [dot(w, x) <= sum(w) // 2])


def three_knapsacks(r: random.Random) -> CQM:
    x = bits(20)
    rows = [[r.randint(1, 30) for _ in x] for _ in range(3)]
    return model(
        -dot([r.randint(10, 60) for _ in x], x),
        [dot(w, x) <= sum(w) // 2 for w in rows],
    )


def cover(r: random.Random) -> CQM:
    x = bits(30)
    return model(
        dot([r.randint(1, 20) for _ in x], x),
        [total(r.sample(x, 5)) >= 1 for _ in range(25)],
    )


def assignment(r: random.Random) -> CQM:
    x = grid(3, 9)
    size = [[r.randint(5, 25) for _ in row] for row in x]
    room = [dot(s, row) <= int(0.8 * sum(s) / 3) for s, row in zip(size, x)]
    return model(
        total(r.randint(10, 50) * v for row in x for v in row), once_each(x) + room
    )


def tour(r: random.Random) -> CQM:
    n, x = 8, grid(8, 8)
    p = [(r.random() * 100, r.random() * 100) for _ in x]
    legs = [
        (round(math.dist(p[i], p[j])), i, j)
        for i in range(n)
        for j in range(n)
        if i != j
    ]
    return model(
        total(d * x[t][i] * x[(t + 1) % n][j] for t in range(n) for d, i, j in legs),
        permutation(x),
    )


def layout(r: random.Random) -> CQM:
    n, x = 7, grid(7, 7)
    flows = [(r.choice([0, 0, 1, 2, 5, 10]), i, j) for i in range(n) for j in range(i)]
    ways = [
        (abs(a // 3 - b // 3) + abs(a % 3 - b % 3), a, b)
        for a in range(n)
        for b in range(n)
        if a != b
    ]
    return model(
        total(f * d * x[i][a] * x[j][b] for f, i, j in flows if f for d, a, b in ways),
        permutation(x),
    )


def choose(r: random.Random) -> CQM:
    x = bits(30)
    risk = total(
        r.randint(-5, 20) * x[i] * x[j]
        for i in range(30)
        for j in range(i)
        if r.random() < 0.3
    )
    return model(risk - dot([r.randint(0, 30) for _ in x], x), [total(x) == 8])


def facility(r: random.Random) -> CQM:
    x, y = grid(4, 8), bits(4, "y")
    cost = dot([r.randint(30, 60) for _ in y], y) + total(
        r.randint(1, 40) * v for row in x for v in row
    )
    return model(
        cost, once_each(x) + [v - site <= 0 for row, site in zip(x, y) for v in row]
    )


def bins(r: random.Random) -> CQM:
    x, y = grid(4, 7), bits(4, "y")
    size = [r.randint(4, 13) for _ in range(7)]
    return model(
        total(y),
        once_each(x) + [dot(size, row) - 22 * used <= 0 for row, used in zip(x, y)],
    )


def stable_set(r: random.Random) -> CQM:
    x = bits(40)
    value = dot([r.randint(1, 20) for _ in x], x)
    return model(
        -value,
        [x[i] + x[j] <= 1 for i in range(40) for j in range(i) if r.random() < 0.12],
    )


def optimum(cqm: CQM) -> float | None:
    exact = cp_model.CpModel()
    x = {name: exact.new_bool_var(name) for name in cqm.variables}
    cost = sum(int(w) * x[name] for name, w in cqm.objective.linear.items())
    for (a, b), w in cqm.objective.quadratic.items():
        both = exact.new_bool_var("")
        exact.add_min_equality(both, [x[a], x[b]])
        cost += int(w) * both
    for row in cqm.constraints.values():
        excess = sum(int(w) * x[name] for name, w in row.lhs.linear.items()) + int(
            row.lhs.offset - row.rhs
        )
        exact.add(
            {"==": excess == 0, "<=": excess <= 0, ">=": excess >= 0}[row.sense.value]
        )
    exact.minimize(cost)
    solver = cp_model.CpSolver()
    return solver.objective_value if solver.solve(exact) == cp_model.OPTIMAL else None


def optimal_share(cqm: CQM, weight: float, best: float) -> float:
    table, _ = dimod.cqm_to_bqm(cqm, weight)
    annealer: Any = SimulatedAnnealingSampler
    reads = annealer().sample(table, num_reads=READS, num_sweeps=SWEEPS, seed=1)
    columns = [reads.variables.index(name) for name in cqm.variables]
    scored: Any = dimod.SampleSet.from_samples_cqm
    points = scored((reads.record.sample[:, columns], list(cqm.variables)), cqm).record
    return float((points.is_feasible & (points.energy < best + 1e-6)).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("seeds", type=int, nargs="+")
    parser.add_argument("--peer", action="store_true")
    arguments = parser.parse_args()
    makers = (
        knapsack,
        three_knapsacks,
        cover,
        assignment,
        tour,
        layout,
        choose,
        facility,
        bins,
        stable_set,
    )
    rows = []
    for make in makers:
        for seed in arguments.seeds:
            draws, best = random.Random(seed), None
            while best is None:
                cqm = make(draws)
                best = optimum(cqm)
            (arguments.folder / f"{make.__name__}-{seed}.lp").write_text(
                dimod.lp.dumps(cqm)
            )
            row: dict[str, Any] = {"name": make.__name__, "seed": seed, "optimum": best}
            if arguments.peer:
                top = max(
                    map(
                        abs,
                        [
                            *cqm.objective.linear.values(),
                            *cqm.objective.quadratic.values(),
                        ],
                    )
                )
                shares = [
                    optimal_share(cqm, top * k, best)
                    for k in (10, 2, 1, 0.5, 0.2, 0.05, 0.01, 0.002)
                ]
                row |= {"default": shares[0], "best": max(shares)}
            rows.append(row)
    print(json.dumps(rows))


if __name__ == "__main__":
    main()
