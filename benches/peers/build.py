"""Build one workload of benches/build/workloads.rs with one peer; print one JSON line.

The clock covers stating the model and lowering it to quadratic coefficients in the
peer's own container. Imports and the counting afterwards are outside it.
"""

import argparse
import json
import resource
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib import import_module
from itertools import product
from typing import Any

WORKLOADS = ["tsp", "partition", "labs", "cubic", "polynomial", "factor"]

# The seconds taken, and a way to fetch the coefficients once the clock has stopped.
Built = tuple[float, Callable[[], dict[tuple[Any, ...], float]]]


@dataclass
class Algebra:
    """A peer's constructors for bits and integers, and its fastest sum."""

    bits: Callable[[int], list[Any]]
    integer: Callable[[str, int, int], Any]
    total: Callable[[Iterable[Any]], Any]


def distance(i: int, j: int) -> int:
    return 1 + (i * j + 3 * (i + j)) % 97


def weight(i: int) -> int:
    return 1 + i * 7919 % 1000


def triples(n: int) -> Iterator[tuple[int, int, int, int]]:
    for t in range(10 * n):
        a, b, c = t % n, (7 * t + t // n + 1) % n, (13 * t + 5 * (t // n) + 2) % n
        if len({a, b, c}) == 3:
            yield (t * 37) % 19 - 9, a, b, c


def legs(n: int) -> Iterator[tuple[int, int, int]]:
    """The two bits and the length of every leg that a tour can take."""
    for t, i, j in product(range(n), repeat=3):
        if i != j:
            yield t * n + i, (t + 1) % n * n + j, distance(i, j)


def state(workload: str, n: int, algebra: Algebra) -> Any:
    """The workload in a peer's own algebra."""
    bits, integer, total = algebra.bits, algebra.integer, algebra.total
    if workload == "tsp":
        x = bits(n * n)
        tour = total(length * x[a] * x[b] for a, b, length in legs(n))
        lines = [x[t * n : (t + 1) * n] for t in range(n)] + [x[i::n] for i in range(n)]
        return tour + 1000 * total((total(line) - 1) ** 2 for line in lines)
    if workload == "partition":
        x = bits(n)
        return total(weight(i) * (2 * x[i] - 1) for i in range(n)) ** 2
    if workload == "labs":
        s = [2 * bit - 1 for bit in bits(n)]
        sums = (total(s[i] * s[i + k] for i in range(n - k)) for k in range(1, n))
        return total(correlation**2 for correlation in sums)
    if workload == "cubic":
        x = bits(n)
        return total(w * x[a] * x[b] * x[c] for w, a, b, c in triples(n) if w)
    if workload == "polynomial":
        x1, x2, x3 = (0.25 * integer(name, 0, 62) - 7.75 for name in ("x1", "x2", "x3"))
        return x3**3 + x1 * x2 - 1
    return (integer("p", 3, 63) * integer("q", 3, 63) - 3127) ** 2


def with_amplify(workload: str, n: int, method: str) -> Built:
    amplify = import_module("amplify")
    numpy: Any = import_module("numpy") if workload == "tsp" else None
    start = time.perf_counter()
    gen = amplify.VariableGenerator()
    if workload == "tsp":  # Its array interface is the fast way to state this one.
        x = gen.array("Binary", n, n)
        d = [[distance(i, j) * (i != j) for j in range(n)] for i in range(n)]
        poly = amplify.einsum(
            "ij,ti,tj->", numpy.array(d, float), x, x.roll(-1, axis=0)
        )
        poly += 1000 * sum(((x.sum(axis=axis) - 1) ** 2).sum() for axis in (0, 1))
    else:
        algebra = Algebra(
            lambda count: list(gen.array("Binary", count)),
            lambda _, low, high: gen.scalar("Integer", bounds=(low, high)),
            lambda terms: amplify.sum(list(terms)),
        )
        poly = state(workload, n, algebra)
    if workload not in ("tsp", "partition"):
        model, _ = amplify.Model(poly).to_intermediate_model(
            amplify.AcceptableDegrees(objective={"Binary": "Quadratic"}),
            integer_encoding_method="Binary",
            quadratization_method=method,
        )
        poly = model.to_unconstrained_poly()
    return time.perf_counter() - start, poly.as_dict


def with_pyqubo(workload: str, n: int) -> Built:
    pyqubo = import_module("pyqubo")
    start = time.perf_counter()
    algebra = Algebra(
        lambda count: [pyqubo.Binary(f"x{i}") for i in range(count)],
        lambda name, low, high: pyqubo.LogEncInteger(name, (low, high)),
        sum,
    )
    table, _ = state(workload, n, algebra).compile().to_qubo()
    return time.perf_counter() - start, lambda: table


def with_dimod(workload: str, n: int) -> Built:
    dimod = import_module("dimod")
    start = time.perf_counter()
    bqm = dimod.BinaryQuadraticModel("BINARY")
    add_square = bqm.add_linear_equality_constraint
    if workload == "tsp":
        bqm.add_quadratic_from(legs(n))
        for k in range(n):
            add_square([(k * n + i, 1) for i in range(n)], 1000, -1)
            add_square([(t * n + k, 1) for t in range(n)], 1000, -1)
    elif workload == "partition":
        weights = [weight(i) for i in range(n)]
        add_square([(i, 2 * w) for i, w in enumerate(weights)], 1, -sum(weights))
    else:
        raise SystemExit("dimod's symbolic algebra stops at degree 2")
    return time.perf_counter() - start, lambda: bqm.to_qubo()[0]


PEERS: dict[str, Callable[[str, int], Built]] = {
    "amplify": lambda workload, n: with_amplify(workload, n, "Substitute"),
    "amplify-ishikawa": lambda workload, n: with_amplify(workload, n, "IshikawaKZFD"),
    "dimod": with_dimod,
    "pyqubo": with_pyqubo,
}


def peak_mib() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("workload", choices=WORKLOADS)
    parser.add_argument("size", type=int, nargs="?", default=0)
    parser.add_argument("--count", action="store_true", help="count bits and terms too")
    args = parser.parse_args()
    seconds, table = PEERS[args.peer](args.workload, args.size)
    result = {"seconds": seconds, "peak_mib": peak_mib()}
    if args.count:
        terms = {key: abs(value) for key, value in table().items() if key and value}
        result["bits"] = len({bit for key in terms for bit in key})
        result["terms"] = len(terms)
        result["largest"] = max(terms.values())
    print(json.dumps(result))


if __name__ == "__main__":
    main()
