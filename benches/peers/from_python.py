"""What calling `qubo_rs` from Python costs, beside the time that its Rust sampler takes.

Needs an optimised `qubo_rs` (`pip install ./qubo-python`), and the graphs in `QUBO_DATA`.
"""

import os
import time
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import dimod
import numpy as np
import qubo_rs
from solve import read_graph

SEEDS = range(1, int(os.environ.get("QUBO_SEEDS", "5")) + 1)

# The cuts that the peers reach in the race of `--bench samplers`.
RACE = {
    "G1": 11624,
    "G11": 564,
    "G14": 3062,
    "G22": 13359,
    "G32": 1408,
    "G35": 7678,
    "G43": 6660,
    "G55": 10288,
    "G70": 9569,
}


def timed(model: Any, **parameters: Any) -> tuple[float, float]:
    """The seconds of a whole call, and of the Rust sampler within it."""
    began = time.perf_counter()
    samples = qubo_rs.Sampler().sample(model, num_threads=1, **parameters)
    return time.perf_counter() - began, samples.info["run_time"]


def passing() -> None:
    print("| a million couplings | seconds outside the sampler |\n|---|---:|")
    random = np.random.default_rng(1)
    for name, size in [("dense", 1415), ("sparse", 200_000)]:
        if name == "dense":
            rows, columns = np.triu_indices(size, 1)
        else:
            rows = np.repeat(np.arange(size), 5)
            columns = (rows + random.integers(1, size, len(rows))) % size
        quadratic = rows, columns, random.normal(size=len(rows))
        model = dimod.BinaryQuadraticModel.from_numpy_vectors(
            random.normal(size=size), quadratic, 0.0, dimod.SPIN
        )
        runs = [timed(model, num_reads=1, num_sweeps=1, seed=seed) for seed in SEEDS]
        outside = median(whole - inner for whole, inner in runs)
        print(f"| {name}, {size} spins | {outside:.3f} |")


def race() -> None:
    print("\n| graph | Rust | Python | share of the lead |\n|---|---:|---:|---:|")
    shares = []
    for name, cut in RACE.items():
        model, weight = read_graph(Path(os.environ["QUBO_DATA"], "gset", name))
        target = weight - 2 * cut
        runs = [timed(model, target=target, time_limit=10, seed=seed) for seed in SEEDS]
        shares.append(median(inner / whole for whole, inner in runs))
        whole, inner = (median(times) for times in zip(*runs))
        print(f"| {name} | {inner:.4f} | {whole:.4f} | {shares[-1]:.0%} |")
    print(f"| geometric mean | | | {geometric_mean(shares):.0%} |")


if __name__ == "__main__":
    passing()
    race()
