"""A constrained quadratic model as arrays."""

import math
import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import dimod
import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Found, Terms
from ._settings import Settings

# dimod has no infinite bounds. Its defaults, 2**53 - 1 and 1e30, stand for them.
UNBOUNDED = {"INTEGER": 1e15, "REAL": 1e20}

# The share of a time limit that is added to look for a point of least violation.
REPAIR_SHARE = 0.1

ZERO = Terms(0.0, b"", b"", b"", b"", b"")


class Variable(NamedTuple):
    name: str
    vartype: str
    low: float
    high: float


class Constraint(NamedTuple):
    name: str
    lhs: Terms
    sense: str
    rhs: float
    # `None` if the constraint is hard.
    weight: float | None
    is_squared: bool


@dataclass(frozen=True)
class Program:
    variables: list[Variable]
    objective: Terms
    constraints: list[Constraint]

    @classmethod
    def of(cls, cqm: Any) -> "Program":
        if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
            raise TypeError(
                f"expected a ConstrainedQuadraticModel, not {type(cqm).__name__}"
            )
        labels = list(cqm.variables)
        index = {label: at for at, label in enumerate(labels)}

        def terms(what: str, expression: Any) -> Terms:
            linear, quadratic = (
                list(expression.iter_linear()),
                list(expression.iter_quadratic()),
            )
            return Terms.checked(
                what,
                labels,
                expression.offset,
                ([index[v] for v, _ in linear], [bias for _, bias in linear]),
                (
                    [index[u] for u, _, _ in quadratic],
                    [index[v] for _, v, _ in quadratic],
                    [bias for _, _, bias in quadratic],
                ),
            )

        constraints = [
            constraint(label, given, terms(f"constraint {label!r}", given.lhs))
            for label, given in cqm.constraints.items()
        ]
        variables = [
            variable(cqm, label, name) for label, name in zip(labels, names(labels))
        ]
        return cls(variables, terms("the objective", cqm.objective), constraints)

    def search(self, settings: Settings, start: NDArray[Any] | None) -> Found:
        began = time.perf_counter()
        values = None if start is None else start.astype(float).tolist()
        points, costs, status, bound = _native.solve_program(self, settings, values)
        is_feasible = bool(points)
        if not is_feasible:
            # Leap's solver answers with infeasible samples too, and its users filter them.
            limit = settings.time_limit and REPAIR_SHARE * settings.time_limit
            brief = replace(settings, method="auto", time_limit=limit, target=0.0)
            points, costs, _, _ = _native.solve_program(self.elastic(), brief, values)
        if not points:
            raise RuntimeError("no point was found in time; raise 'time_limit'")
        info = {
            "status": status,
            "bound": bound,
            "run_time": time.perf_counter() - began,
        }
        return Found(np.array(points), np.array(costs), info, is_feasible)

    def elastic(self) -> "Program":
        """The program that minimises the total violation of the hard constraints."""
        hard = [each for each in self.constraints if each.weight is None]
        return Program(
            self.variables, ZERO, [each._replace(weight=1.0) for each in hard]
        )


def names(labels: Sequence[Hashable]) -> list[str]:
    """A distinct name for each label. A string is its own name."""
    taken = {label for label in labels if isinstance(label, str)}
    chosen = []
    for label in labels:
        name = str(label)
        while not isinstance(label, str) and name in taken:
            name += "'"
        taken.add(name)
        chosen.append(name)
    return chosen


def variable(cqm: Any, label: Hashable, name: str) -> Variable:
    vartype = cqm.vartype(label).name
    low, high = float(cqm.lower_bound(label)), float(cqm.upper_bound(label))
    if vartype == "INTEGER":
        low, high = float(np.ceil(low)), float(np.floor(high))
    if not low <= high:
        raise ValueError(f"no value lies between the bounds of {label!r}")
    unbounded = UNBOUNDED.get(vartype, math.inf)
    return Variable(
        name,
        vartype,
        -math.inf if low <= -unbounded else low,
        math.inf if high >= unbounded else high,
    )


def constraint(label: Hashable, given: Any, lhs: Terms) -> Constraint:
    rhs, sense = float(given.rhs), given.sense.value
    if (sense, rhs) in [("<=", math.inf), (">=", -math.inf)]:
        lhs, rhs = ZERO, 0.0
    if not math.isfinite(rhs):
        raise ValueError(f"the right side of constraint {label!r} is {rhs}")
    if not given.lhs.is_soft():
        return Constraint(str(label), lhs, sense, rhs, None, False)
    weight, penalty = float(given.lhs.weight()), given.lhs.penalty()
    if penalty not in ("linear", "quadratic") or not math.isfinite(weight):
        raise ValueError(
            f"constraint {label!r} has a {penalty} penalty of weight {weight}; "
            "it must be linear or quadratic, and finite"
        )
    return Constraint(str(label), lhs, sense, rhs, weight, penalty == "quadratic")
