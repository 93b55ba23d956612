"""`qubo_rs` beside the package simulated-bifurcation, on complete graphs of 2,000 spins.

Needs an optimised `qubo_rs`, and `pip install simulated-bifurcation`, which brings PyTorch.
Both sides run on one thread, and are charged their CPU time, setting up included.
"""

import os
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import dimod
import numpy as np
import qubo_rs
import torch
from simulated_bifurcation.core import Ising

SPINS = 2000
SEEDS = range(1, int(os.environ.get("QUBO_SEEDS", "3")) + 1)

# The peer's agents and steps. On a CPU, fewer agents than this save little time.
AGENTS, STEPS = 16, 2000


def timed(run: Callable[[], Any]) -> tuple[Any, float]:
    began = time.process_time()
    return run(), time.process_time() - began


def peer(couplings: Any, mode: str) -> Any:
    """The spins that each agent ends with, in rows."""
    ising = Ising(-(couplings + couplings.T), dtype=torch.float32)
    spins = ising.minimize(
        agents=AGENTS, max_steps=STEPS, mode=mode, early_stopping=False, verbose=False
    )
    return spins.numpy().T


def race(seed: int) -> None:
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], (SPINS, SPINS))
    couplings = np.triu(signs, 1)
    model = dimod.BinaryQuadraticModel(np.zeros(SPINS), couplings, 0.0, dimod.SPIN)
    torch.manual_seed(seed)
    theirs = []
    for mode in ["ballistic", "discrete"]:
        spins, seconds = timed(partial(peer, couplings, mode))
        theirs.append((model.energies(spins).min(), seconds, mode))
    energy, seconds, mode = min(theirs)
    cells = [f"{seed}", f"{energy:.0f}", f"{seconds:.1f} ({mode})"]
    for method in ["auto", "bifurcation"]:
        limits: Any = {"target": energy, "time_limit": 3 * seconds, "num_threads": 1}
        sample = partial(
            qubo_rs.Sampler().sample, model, method=method, seed=seed, **limits
        )
        samples, ours = timed(sample)
        reached = samples.record.energy.min()
        missed = f"{reached:.0f} after {ours:.1f}"
        cells.append(
            f"{ours:.2f} ({seconds / ours:.0f}×)" if reached <= energy else missed
        )
    print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    torch.set_num_threads(1)
    print("| graph | energy | the peer | `Auto` | `Bifurcation` |")
    print("|---|---:|---:|---:|---:|")
    for seed in SEEDS:
        race(seed)
