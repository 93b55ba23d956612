"""Judges tables by what D-Wave's tools make of them, and prints a line of JSON with an entry for each.

The file holds a list of tables, each with its number of `bits` and its `terms`. `anneal` gives the reads
of dwave-samplers' annealer at its defaults, as strings of 0 and 1. `noisy` does the same under a device's
control errors. `embed` gives the qubits that minorminer needs on Zephyr, or null.
"""

import argparse
import json
from pathlib import Path
from typing import Any

import dimod
import minorminer
import numpy as np
from dwave.graphs import zephyr_graph
from dwave.samplers import SimulatedAnnealingSampler

READS, SWEEPS = 200, 1000

# The deviation of each coefficient, as a share of the device's range.
NOISE = 0.01

# A device's fields have four times the range of its couplings.
FIELD_RANGE = 4

# The Zephyr graph of an Advantage2, with 4,800 qubits.
ZEPHYR_SIZE = 12


def read(table: dict[str, Any]) -> Any:
    model = dimod.BinaryQuadraticModel(table["bits"], "BINARY")
    model.add_linear_from((i, weight) for i, j, weight in table["terms"] if i == j)
    model.add_quadratic_from(term for term in table["terms"] if term[0] != term[1])
    return model


def anneal(model: Any) -> list[str]:
    untyped: Any = SimulatedAnnealingSampler
    reads = untyped().sample(model, num_reads=READS, num_sweeps=SWEEPS, seed=1)
    columns = [reads.variables.index(bit) for bit in range(model.num_variables)]
    return [
        "".join("01"[int(value > 0)] for value in row)
        for row in reads.record.sample[:, columns]
    ]


def noisy(model: Any) -> list[str]:
    fields, (rows, columns, couplings), _ = model.spin.to_numpy_vectors()
    scale = max(
        np.abs(couplings).max(initial=0), np.abs(fields).max(initial=0) / FIELD_RANGE
    )
    draws = np.random.default_rng(1)
    fields, couplings = (
        exact + draws.normal(0, NOISE * scale, len(exact))
        for exact in (fields, couplings)
    )
    return anneal(
        dimod.BinaryQuadraticModel.from_numpy_vectors(
            fields, (rows, columns, couplings), 0, dimod.SPIN
        )
    )


def embed(model: Any) -> int | None:
    device = zephyr_graph(ZEPHYR_SIZE)
    chains = minorminer.find_embedding(
        list(model.quadratic), device.edges, random_seed=1, chainlength_patience=3
    )
    if not chains:
        return None
    return sum(len(chains.get(bit, [bit])) for bit in model.variables)


def main() -> None:
    tasks = {task.__name__: task for task in (anneal, noisy, embed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=tasks)
    parser.add_argument("file", type=Path)
    arguments = parser.parse_args()
    print(
        json.dumps(
            [
                tasks[arguments.task](read(table))
                for table in json.loads(arguments.file.read_text())
            ]
        )
    )


if __name__ == "__main__":
    main()
