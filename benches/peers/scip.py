"""SCIP on one model file. Usage: scip.py FILE SECONDS ANSWER. Prints JSON.

ANSWER holds the output of `qubo solve --json`. `checked` is SCIP's objective at that point, or null
if SCIP finds the point infeasible.
"""

import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import pyscipopt

# Ten times SCIP's default, since it has fixed and not chosen the values that it checks.
CHECK_TOLERANCE = 1e-5
CHECK_SECONDS = 20


def add_qplib(model: Any, path: Path) -> None:
    """SCIP has no reader for QPLIB. This one takes the files that have constraints."""
    lines = (line.split() for line in path.read_text().splitlines())

    def number() -> float:
        return float(next(lines)[0])

    def entries() -> list[tuple[list[int], float]]:
        rows = [next(lines) for _ in range(int(number()))]
        return [([int(k) - 1 for k in row[:-1]], float(row[-1])) for row in rows]

    def vector(size: int) -> list[float]:
        values = [number()] * size
        for (index,), value in entries():
            values[index] = value
        return values

    _, kinds, sense = (next(lines)[0] for _ in range(3))
    n, m = int(number()), int(number())
    products = entries() if kinds[0] != "L" else []
    costs, constant = vector(n), number()
    row_products = entries() if kinds[2] != "L" else []
    row_terms, _, lows, highs = entries(), number(), vector(m), vector(m)
    bounds = ([0.0] * n, [1.0] * n) if kinds[1] == "B" else (vector(n), vector(n))
    types = vector(n) if kinds[1] in "MG" else [float(kinds[1] != "C")] * n
    x = [
        model.addVar(f"x{k + 1}", "CIB"[int(kind)], low, high)
        for k, (kind, low, high) in enumerate(zip(types, *bounds))
    ]
    rows = [pyscipopt.Expr() for _ in range(m)]
    for (row, i, j), weight in row_products:
        rows[row] += weight / 2 * x[i] * x[j]
    for (row, i), weight in row_terms:
        rows[row] += weight * x[i]
    for body, low, high in zip(rows, lows, highs):
        model.addCons(pyscipopt.ExprCons(body, max(low, -1e20), min(high, 1e20)))
    objective = model.addVar("objective", lb=-math.inf)
    linear = pyscipopt.quicksum(cost * value for cost, value in zip(costs, x))
    quadratic = pyscipopt.quicksum(w / 2 * x[i] * x[j] for (i, j), w in products)
    gap = linear + quadratic + constant - objective
    model.addCons(gap <= 0 if sense == "minimize" else gap >= 0)
    model.setObjective(objective, sense)


def load(path: Path, seconds: float) -> Any:
    model = pyscipopt.Model()
    model.hideOutput()
    if path.suffix == ".qplib":
        add_qplib(model, path)
    else:
        model.readProblem(str(path))
    model.setParam("limits/time", seconds)
    return model


def best(model: Any) -> float | None:
    model.optimize()
    return float(model.getObjVal()) if model.getNSols() else None


def check(path: Path, point: dict[str, float]) -> float | None:
    model = load(path, CHECK_SECONDS)
    model.setParam("numerics/feastol", CHECK_TOLERANCE)
    for variable in model.getVars():
        # SCIP names the variables of a .nl file for their type and their index.
        name = "x" + variable.name[1:] if path.suffix == ".nl" else variable.name
        if name in point:
            model.addCons(variable == point.pop(name))
    return None if point else best(model)


def main(path: Path, seconds: float, answer: Any) -> dict[str, Any]:
    began = time.perf_counter()
    model = load(path, seconds)
    objective = best(model)
    took = time.perf_counter() - began
    point = (answer or {}).get("assignment")
    return {
        "objective": objective,
        "status": model.getStatus(),
        "seconds": took,
        "checked": check(path, point) if point else None,
    }


if __name__ == "__main__":
    saved = json.loads(Path(sys.argv[3]).read_text())
    print(json.dumps(main(Path(sys.argv[1]), float(sys.argv[2]), saved)))
