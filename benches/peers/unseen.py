"""States a model of the benchmark `unseen` for CP-SAT or SCIP, and prints a line of JSON.

The request, in JSON, is the one argument. The reply has the peer's `objective` and
`point`, and its `score` of the request's point, which is null if that is infeasible.
Each model uses the peer's own global constraints, as its users would.
"""

import json
import math
import sys
from itertools import product
from typing import Any

from ortools.sat.python import cp_model
from pyscipopt import Model, quicksum

Data = dict[str, Any]
Point = dict[str, float]
# The variables that both sides have, by their names in our model.
Named = dict[str, Any]


def roster(model: Any, data: Data) -> Named:
    nurses, days = range(len(data["dislike"])), range(len(data["need"]))
    cells = list(product(nurses, days, range(3)))
    works = {cell: model.new_bool_var("") for cell in cells}
    cost = sum(data["dislike"][n][d][s] * works[n, d, s] for n, d, s in cells)
    for d, s in product(days, range(3)):
        model.add(sum(works[n, d, s] for n in nurses) >= data["need"][d][s])
    for n in nurses:
        on = [sum(works[n, d, s] for s in range(3)) for d in days]
        for d in days:
            model.add(on[d] <= 1)
        for d in days[1:]:
            model.add_at_most_one(works[n, d - 1, 2], works[n, d, 0], works[n, d, 1])
        for d in days[:-5]:
            model.add(sum(on[d : d + 6]) <= 5)
        for d in days[1:-1]:
            model.add(on[d] <= on[d - 1] + on[d + 1])
        deviation = model.new_int_var(0, len(days), "")
        model.add_abs_equality(deviation, sum(on) - data["target"])
        cost += 5 * deviation
    model.minimize(cost)
    return {f"works[{n}][{d}][{s}]": works[n, d, s] for n, d, s in cells}


def tasks(model: Any, times: list[int]) -> tuple[list[Any], list[Any]]:
    """A start and an interval for each task."""
    starts = [model.new_int_var(0, sum(times), "") for _ in times]
    pairs = zip(starts, times, strict=True)
    return starts, [model.new_fixed_size_interval_var(s, t, "") for s, t in pairs]


def minimize_makespan(model: Any, starts: list[Any], times: list[int]) -> None:
    makespan = model.new_int_var(0, 2 * sum(times), "")
    ends = [start + time for start, time in zip(starts, times, strict=True)]
    model.add_max_equality(makespan, ends)
    model.minimize(makespan)


def open_shop(model: Any, data: Data) -> Named:
    n, times = len(data["time"]), [time for job in data["time"] for time in job]
    starts, intervals = tasks(model, times)
    for k in range(n):
        model.add_no_overlap(intervals[k * n : (k + 1) * n])
        model.add_no_overlap(intervals[k::n])
    minimize_makespan(model, starts, times)
    return {f"start[{k // n}][{k % n}]": start for k, start in enumerate(starts)}


def project(model: Any, data: Data) -> Named:
    starts, intervals = tasks(model, data["time"])
    for a, b in data["before"]:
        model.add(starts[a] + data["time"][a] <= starts[b])
    for usage, capacity in zip(data["usage"], data["capacity"], strict=True):
        model.add_cumulative(intervals, usage, capacity)
    minimize_makespan(model, starts, data["time"])
    return {f"start[{task}]": start for task, start in enumerate(starts)}


def tardiness(model: Any, data: Data) -> Named:
    times, cost = data["time"], 0
    starts, intervals = tasks(model, times)
    model.add_no_overlap(intervals)
    for job, start in enumerate(starts):
        # Without idle time, start times and orders are the same thing.
        model.add(start + times[job] <= sum(times))
        late = model.new_int_var(0, sum(times), "")
        model.add_max_equality(late, [start + times[job] - data["due"][job], 0])
        cost += data["weight"][job] * late
    model.minimize(cost)
    return {str(job): start for job, start in enumerate(starts)}


def starts_of(order: Point, times: list[int]) -> Point:
    jobs = [round(order[f"order[{place}]"]) for place in range(len(times))]
    return {str(job): sum(times[j] for j in jobs[:k]) for k, job in enumerate(jobs)}


def order_of(starts: Point) -> Point:
    jobs = sorted(starts, key=lambda job: starts[job])
    return {f"order[{place}]": int(job) for place, job in enumerate(jobs)}


def grid(model: Any, name: str, rows: int, columns: int, **domain: Any) -> Any:
    return [
        [model.addVar(f"{name}[{r}][{c}]", **domain) for c in range(columns)]
        for r in range(rows)
    ]


def by_name(*grids: Any) -> Named:
    return {v.name: v for rows in grids for row in rows for v in row}


def lot_sizing(model: Any, data: Data) -> Named:
    demand = data["demand"]
    items, periods = len(demand), len(demand[0])
    setup = grid(model, "setup", items, periods, vtype="B")
    make, stock = (grid(model, name, items, periods) for name in ("make", "stock"))
    costs = []
    for i, t in product(range(items), range(periods)):
        carried = stock[i][t - 1] if t else 0
        model.addCons(carried + make[i][t] - demand[i][t] == stock[i][t])
        model.addCons(make[i][t] <= sum(demand[i][t:]) * setup[i][t])
        costs += [data["setup_cost"][i] * setup[i][t], data["holding"][i] * stock[i][t]]
    for t in range(periods):
        used = (make[i][t] + data["setup_time"][i] * setup[i][t] for i in range(items))
        model.addCons(quicksum(used) <= data["capacity"])
    model.setObjective(quicksum(costs))
    return by_name(setup, make, stock)


def unit_commitment(model: Any, data: Data) -> Named:
    most, units, hours = data["most"], len(data["most"]), len(data["load"])
    on = grid(model, "on", units, hours, vtype="B")
    power = grid(model, "power", units, hours, ub=450)
    costs = []
    for u, t in product(range(units), range(hours)):
        model.addCons(power[u][t] >= data["least"][u] * on[u][t])
        model.addCons(power[u][t] <= most[u] * on[u][t])
        fuel = model.addVar()
        model.addCons(fuel >= data["curvature"][u] * power[u][t] ** 2)
        costs += [fuel, data["idle"][u] * on[u][t], data["linear"][u] * power[u][t]]
        if t > 0:
            rise, started = on[u][t] - on[u][t - 1], model.addVar()
            model.addCons(started >= rise)
            costs.append(data["startup"][u] * started)
            for later in range(t + 1, min(hours, t + data["up_time"][u])):
                model.addCons(on[u][later] >= rise)
    for t, load in enumerate(data["load"]):
        model.addCons(quicksum(power[u][t] for u in range(units)) == load)
        ready = quicksum(most[u] * on[u][t] for u in range(units))
        model.addCons(ready >= math.ceil(1.1 * load))
    model.setObjective(quicksum(costs))
    return by_name(on, power)


def cp_sat(request: Data, fixed: Point) -> Data:
    model: Any = cp_model.CpModel()
    named = DISCRETE[request["kind"]](model, request["data"])
    for name, value in fixed.items():
        model.add(named[name] == round(value))
    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = request["seconds"]
    # With fewer workers CP-SAT leaves out much of its portfolio.
    solver.parameters.num_workers = max(8, request["threads"])
    status = solver.solve(model)
    reply: Data = {"peer": "CP-SAT", "is_optimal": status == cp_model.OPTIMAL}
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        reply["objective"] = solver.objective_value
        reply["point"] = {name: solver.value(v) for name, v in named.items()}
    return reply


def scip(request: Data, fixed: Point) -> Data:
    model = Model()
    model.hideOutput()
    named = MIXED[request["kind"]](model, request["data"])
    for name, value in fixed.items():
        model.addCons(named[name] == value)
    model.setParam("limits/time", request["seconds"])
    model.optimize()
    reply: Data = {"peer": "SCIP", "is_optimal": model.getStatus() == "optimal"}
    if model.getNSols() > 0:
        reply["objective"] = model.getObjVal()
        reply["point"] = {name: within_domain(model, v) for name, v in named.items()}
    return reply


def within_domain(model: Any, variable: Any) -> float:
    value = float(model.getVal(variable))
    if variable.vtype() == "BINARY":
        return round(value)
    return min(max(value, 0.0), float(variable.getUbOriginal()))


DISCRETE = {kind.__name__: kind for kind in (roster, open_shop, project, tardiness)}
MIXED = {kind.__name__: kind for kind in (lot_sizing, unit_commitment)}


def main() -> None:
    request = json.loads(sys.argv[1])
    solve = cp_sat if request["kind"] in DISCRETE else scip
    is_order = request["kind"] == "tardiness"
    reply = solve(request, {})
    patient = {**request, "seconds": 60}
    if "point" in reply:
        # An incumbent may overstate its cost in the variables that only the peer's model has.
        reply["objective"] = solve(patient, reply["point"])["objective"]
    if is_order and "point" in reply:
        reply["point"] = order_of(reply["point"])
    if ours := request["point"]:
        fixed = starts_of(ours, request["data"]["time"]) if is_order else ours
        reply["score"] = solve(patient, fixed).get("objective")
    print(json.dumps(reply))


if __name__ == "__main__":
    main()
