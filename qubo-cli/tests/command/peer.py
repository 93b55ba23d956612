"""The other tools' side of the tests in peers.rs. Usage: peer.py COMMAND PATH... Prints JSON."""

import itertools
import json
import math
import random
import re
import sys
import tempfile
from pathlib import Path

POINTS = 10
HUGE = 1e15


def reading(domains, score):
    """Random points with their scores, and values outside the domains: (low, high, is_integer)."""
    rng = random.Random(1)
    free = {name: domain for name, domain in domains.items() if domain[0] < domain[1]}
    points, outside = [], []
    for _ in range(100 * POINTS):
        point = {}
        for name, (low, high, is_integer) in domains.items():
            low = low if low > -HUGE else min(high, 0) - 10
            high = high if high < HUGE else max(low, 0) + 10
            draw = rng.randint(int(low), int(high)) if is_integer else None
            point[name] = rng.uniform(low, high) if draw is None else draw
        try:
            objective, violation = score(point)
        except (ValueError, ZeroDivisionError, OverflowError, TypeError):
            continue
        points.append([{name: point[name] for name in free}, objective, violation])
        if len(points) == POINTS:
            break
    for name, (low, high, is_integer) in free.items():
        values = [low - 1] * (low > -HUGE) + [high + 1] * (high < HUGE)
        values += [points[0][0][name] + 0.5] * is_integer
        outside += [[name, value] for value in values]
    return [points, outside]


def excess(low, value, high):
    return max(low - value, value - high, 0)


def highs_model(path):
    """The domains and the scoring function of a file, as HiGHS reads it."""
    import highspy
    import numpy as np

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    model = solver.getModel()
    lp, hessian = model.lp_, model.hessian_

    def dense(matrix, rows, columns):
        array, starts = np.zeros((rows, columns)), matrix.start_
        indices, values = matrix.index_, matrix.value_
        for column, ends in enumerate(itertools.pairwise(starts)):
            array[indices[slice(*ends)], column] = values[slice(*ends)]
        return array

    rows = dense(lp.a_matrix_, lp.num_row_, lp.num_col_)
    triangle = dense(hessian, lp.num_col_, lp.num_col_)
    integers = [kind == highspy.HighsVarType.kInteger for kind in lp.integrality_]
    domains = zip(lp.col_lower_, lp.col_upper_, integers or [False] * lp.num_col_)

    def score(point):
        x = np.array(list(point.values()), dtype=float)
        quadratic = x @ triangle @ x - x**2 @ np.diag(triangle) / 2
        violation = sum(map(excess, lp.row_lower_, rows @ x, lp.row_upper_))
        return float(lp.offset_ + x @ lp.col_cost_ + quadratic), float(violation)

    return dict(zip(lp.col_names_, domains)), score


def highs_points(*paths):
    return {path: reading(*highs_model(path)) for path in paths}


def scip(path):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    return model


def scip_model(path):
    """As highs_model. SCIP gives nonlinear constraints out only as text, in its CIP format."""
    model = scip(path)
    with tempfile.TemporaryDirectory() as folder:
        model.writeProblem(f"{folder}/model.cip", verbose=False)
        cip = Path(folder, "model.cip").read_text()
    bodies = {}
    for name, text in re.findall(r"\[nonlinear\] <(.*?)>: (.*);", cip):
        sides = re.split(r" [<>=]= ", text.replace("[free]", ""))
        body = sides[1 if len(sides) == 3 else 0].replace("^", "**")
        bodies[name] = re.sub(r"<(\w+)>", r"x['\1']", body)
    # A variable is named for its type and its index, and one more stands for the objective.
    variables = {v.name: v for v in model.getVars()}
    ours = {name: "x" + name[1:] for name in variables if name[1:].isdigit()}
    domains = {
        ours[name]: (v.getLbOriginal(), v.getUbOriginal(), v.vtype() != "CONTINUOUS")
        for name, v in variables.items()
        if name in ours
    }

    def score(point):
        x = {name: point[ours[name]] if name in ours else 0 for name in variables}
        objective = model.getObjoffset()
        objective += sum(v.getObj() * x[name] for name, v in variables.items())
        if "objconstant" in variables:
            objective += variables["objconstant"].getLbOriginal()
        violation = 0
        for row in model.getConss():
            if row.isLinear():
                terms = model.getValsLinear(row).items()
                value = sum(weight * x[name] for name, weight in terms)
            else:
                value = eval(bodies[row.name], {**vars(math), "x": x})
            low, high = model.getLhs(row), model.getRhs(row)
            if row.name == "objcons":
                objective += value - (high if abs(high) < HUGE else low)
            else:
                low = low if low > -1e20 else -math.inf
                violation += excess(low, value, high if high < 1e20 else math.inf)
        return float(objective), float(violation)

    return domains, score


def scip_points(*paths):
    return {path: reading(*scip_model(path)) for path in paths}


def pyomo_violation(model):
    import pyomo.environ as pyo

    rows = model.component_data_objects(pyo.Constraint)
    return sum(max(-row.lslack(), -row.uslack(), 0) for row in rows)


def pyomo_points(folder):
    """A model with every function, shared subexpressions and each class of variable."""
    import pyomo.environ as pyo

    domains = {
        f"{place}_{kind}": (1, 6, kind == "int")
        for place in ("both", "row", "cost", "linear")
        for kind in ("int", "real")
    }
    domains |= {"bit": (0, 1, True), "open": (-math.inf, math.inf, False)}
    m = pyo.ConcreteModel()
    for name, (low, high, is_integer) in domains.items():
        kind = pyo.Integers if is_integer else pyo.Reals
        m.add_component(name, pyo.Var(bounds=(low, high), domain=kind))
    m.shared = pyo.Expression(expr=m.both_real * m.both_int + 2 * m.both_real)
    m.nested = pyo.Expression(expr=m.shared / 50)
    names = "sin cos tan sinh cosh tanh asin acos atan asinh atanh exp log log10 sqrt"
    cost = sum(
        k * getattr(pyo, name)(m.nested) for k, name in enumerate(names.split(), 1)
    )
    cost += pyo.acosh(m.shared) + pyo.floor(m.cost_real) * pyo.ceil(m.cost_real)
    cost += abs(m.cost_real - m.cost_int) + m.cost_real**m.cost_int + 2**m.cost_real
    cost += pyo.Expr_if(m.cost_real <= 3, m.cost_int, -m.cost_real) + 3 * m.bit + 7
    m.cost = pyo.Objective(expr=cost, sense=pyo.maximize)
    m.ranged = pyo.Constraint(expr=(4, m.shared - m.row_real / m.row_int, 9))
    m.equal = pyo.Constraint(expr=m.linear_int - m.linear_real + m.open == m.bit)
    path = f"{folder}/functions.nl"
    m.write(path, io_options={"symbolic_solver_labels": True})

    def score(point):
        for name, value in point.items():
            m.component(name).set_value(value)
        return pyo.value(m.cost), pyomo_violation(m)

    return {path: reading(domains, score)}


def pyomo_solve(command, folder):
    """Sizes a tank, whose walls come in whole steps of thickness."""
    import pyomo.environ as pyo

    m = pyo.ConcreteModel()
    m.radius = pyo.Var(bounds=(0.5, 4))
    m.height = pyo.Var(bounds=(1, 12))
    m.wall = pyo.Var(domain=pyo.Integers, bounds=(1, 8))
    m.lined = pyo.Var(domain=pyo.Binary)
    area = 6.28 * m.radius * (m.radius + m.height)
    m.cost = pyo.Objective(expr=area * pyo.sqrt(m.wall) + 15 * m.lined)
    m.volume = pyo.Constraint(expr=3.14 * m.radius**2 * m.height >= 60)
    m.strength = pyo.Constraint(expr=m.wall + m.lined >= pyo.exp(0.6 * m.radius))
    solver = pyo.SolverFactory("asl:qubo", executable=command)
    solver.solve(m, options={"time_limit": 3, "seed": 1})
    answer = {"ours": pyo.value(m.cost), "violation": pyomo_violation(m)}

    m.write(f"{folder}/tank.nl")
    reference = scip(f"{folder}/tank.nl")
    reference.optimize()
    m.too_thick = pyo.Constraint(expr=m.wall + m.lined >= 10)
    outcome = solver.solve(m, load_solutions=False).solver.termination_condition
    return answer | {"scip": reference.getObjVal(), "without_solution": str(outcome)}


def cqm_points(folder):
    import dimod

    b, c = dimod.Binaries("bc")
    k = dimod.Integer("k", lower_bound=-3, upper_bound=4)
    n, r = dimod.Integer("n"), dimod.Real("r", lower_bound=-1.5, upper_bound=2)
    model = dimod.CQM()
    model.set_objective(k * k - 3 * k * b + 2 * r - n + dimod.Spin("s") * k + 0.5)
    model.add_constraint(k + 2 * n - r + 1 <= 7, label=("room", 1))
    model.add_constraint(k * n >= 2, label="a/b")
    model.add_discrete(b + c == 1)
    model.add_constraint(k + n == 5, weight=2.5)
    model.add_constraint(k - r >= 1, weight=4)
    model.add_constraint(3 * b + c <= 1, weight=1.5, penalty="quadratic")
    domains = {"b": (0, 1, True), "c": (0, 1, True), "k": (-3, 4, True)}
    domains |= {"n": (0, math.inf, True), "r": (-1.5, 2, False), "s": (-1, 1, True)}

    def score(point):
        if point["s"] == 0:
            raise ValueError("a spin is never 0")
        rows = model.violations(point, clip=True).items()
        hard = [
            gap for label, gap in rows if not model.constraints[label].lhs.is_soft()
        ]
        energy = dimod.SampleSet.from_samples_cqm([point], model).first.energy
        return float(energy), float(sum(hard))

    readings = {}
    for compress in (False, True):
        path = f"{folder}/{compress}.cqm"
        Path(path).write_bytes(model.to_file(compress=compress).read())
        readings[path] = reading(domains, score)
    return readings


def bqm_energies(folder):
    import dimod

    files = {}
    for vartype, dtype, version in itertools.product(
        ("BINARY", "SPIN"), ("float32", "float64"), (1, 2)
    ):
        source = dimod.generators.gnp_random_bqm(30, 0.3, vartype, random_state=2)
        model = dimod.BQM(source, dtype=dtype)
        if vartype == "SPIN":
            model.relabel_variables({0: "a", 1: ("x", 1)})
        path = f"{folder}/{vartype}_{dtype}_{version}.bqm"
        Path(path).write_bytes(model.to_file(version=version).read())
        samples = dimod.RandomSampler().sample(model, num_reads=POINTS, seed=1)
        files[path] = [
            [[bool(row.sample[v] == 1) for v in model.variables], float(row.energy)]
            for row in samples.data()
        ]
    return files


def lp_minima(*paths):
    """Each file's minimum in three readers. Saves dimod's samples beside it."""
    import dimod

    minima = []
    for path in paths:
        # HiGHS solves no quadratic problem over integers, so its reading is enumerated.
        domains, score = highs_model(path)
        points = [
            dict(zip(domains, values))
            for values in itertools.product(
                *({low, high} for low, high, _ in domains.values())
            )
        ]
        assert all(
            low == high or is_integer for low, high, is_integer in domains.values()
        )
        samples = dimod.SampleSet.from_samples_cqm(points, dimod.lp.load(path))
        Path(f"{path}.samples").write_text(
            json.dumps(samples.to_serializable(pack_samples=False))
        )
        model = scip(path)
        model.optimize()
        highs = min(score(point)[0] for point in points)
        minima.append(
            {"highs": highs, "scip": model.getObjVal(), "dimod": samples.first.energy}
        )
    return minima


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
