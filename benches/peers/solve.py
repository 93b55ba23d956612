"""Runs one peer's annealer on a max-cut graph, and prints a line of JSON.

`cuts` holds one value for each read, in the order in which they ran. The clock covers
only the sampling calls. Reads are made in long calls and `seconds_per_read` is that of
the quickest call, so that the peer is charged as little as possible for setting up.
"""

import argparse
import json
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dimod

# Short enough to stop soon after the goal, and long enough to hide the setting up.
CALL_SECONDS = 2.0


def read_graph(path: Path) -> tuple[Any, float]:
    """The graph as an Ising model, and the total weight of its edges."""
    lines = path.read_text().splitlines()
    header, *rows = (line.split() for line in lines if line.strip())
    edges = [(int(i) - 1, int(j) - 1, float(weight)) for i, j, weight in rows]
    model = dimod.BinaryQuadraticModel(int(header[0]), "SPIN")
    model.add_quadratic_from(edges)
    return model, sum(weight for _, _, weight in edges)


def annealer(peer: str, model: Any, sweeps: int) -> Callable[[int, int], Any]:
    """A function from a number of reads and a seed to samples."""
    if peer == "openjij":
        import openjij

        # A fixed seed would make every read the same.
        jij = openjij.SASampler()
        return lambda reads, _: jij.sample(
            model, num_reads=reads, num_sweeps=sweeps, sparse=True
        )

    from dwave.samplers import SimulatedAnnealingSampler

    untyped: Any = SimulatedAnnealingSampler
    dwave = untyped()
    return lambda reads, seed: dwave.sample(
        model, num_reads=reads, num_sweeps=sweeps, seed=seed
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=["dwave-samplers", "openjij"])
    parser.add_argument("graph", type=Path)
    parser.add_argument("sweeps", type=int)
    parser.add_argument("seconds", type=float)
    parser.add_argument("seed", type=int)
    parser.add_argument("goal", type=float, help="stop once this cut is found")
    args = parser.parse_args()

    model, weight = read_graph(args.graph)
    sample = annealer(args.peer, model, args.sweeps)
    cuts: list[float] = []
    per_read, reads = math.inf, 1
    while reads > 0:
        began = time.perf_counter()
        samples = sample(reads, (args.seed << 16) + len(cuts))
        per_read = min(per_read, (time.perf_counter() - began) / reads)
        energies = model.energies((samples.record.sample, samples.variables))
        cuts += [(weight - float(energy)) / 2 for energy in energies]
        if reads > 1 and max(cuts) >= args.goal:
            break
        left = int(args.seconds / per_read) - len(cuts)
        reads = min(left, max(2, int(CALL_SECONDS / per_read)))
    print(json.dumps({"seconds_per_read": per_read, "cuts": cuts}))


if __name__ == "__main__":
    main()
