"""The dimod sampler."""

from typing import Any

import dimod
import numpy as np
from dimod.core.sampler import Sampler as DimodSampler
from numpy.typing import NDArray

from ._arrays import Found, Problem, bits_of, columns_of
from ._program import Program
from ._settings import METHODS, Settings
from ._table import Table

PARAMETERS = (
    "method",
    "num_reads",
    "num_sweeps",
    "time_limit",
    "target",
    "seed",
    "num_threads",
    "initial_states",
    "label",
)


class Sampler(DimodSampler):
    """Samples binary quadratic models, and solves constrained ones, on this machine's cores."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: ["methods"] if name == "method" else [] for name in PARAMETERS}

    @property
    def properties(self) -> dict[str, Any]:
        return {"methods": METHODS}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        method: str | None = None,
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        time_limit: float | None = None,
        target: float | None = None,
        seed: int | None = None,
        num_threads: int | None = None,
        initial_states: Any = None,
        label: str | None = None,
    ) -> dimod.SampleSet:
        """Samples `bqm`, and returns a row for each read, lowest energy first.

        Args:
            method: One of `properties["methods"]`. The default is "auto", which looks
                for the lowest energy, or "anneal" if `num_reads` or `num_sweeps` is given.
            num_reads: The number of independent reads. "auto" and "exact" return at most
                this many distinct samples.
            num_sweeps: The length of a read of "anneal", "tempering" or "bifurcation".
            time_limit: Seconds to search for. A proof, or `num_reads` reads, end it sooner.
            target: An energy that is low enough to stop at.
            seed: With one seed and no time limit the answer is the same, on any number of
                threads. The default is random, and stands in `info["seed"]`.
            num_threads: The most threads to use. The default is every core.
            initial_states: Samples, from the best of which the search starts. The answer is
                no worse.
            label: Comes back as `info["problem_label"]`.
        """
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise TypeError(
                f"expected a BinaryQuadraticModel, not {type(bqm).__name__}; "
                "see also sample_cqm, sample_qubo and sample_ising"
            )
        if method is None:
            method = "auto" if num_reads is None and num_sweeps is None else "anneal"
        settings = Settings.checked(
            method, num_reads, num_sweeps, time_limit, target, seed, num_threads
        )
        table, start = Table.of(bqm), None
        if initial_states is not None:
            bits = bits_of("'initial_states'", initial_states, bqm.variables)
            states = np.where(bits, 1, -1 if table.is_spin else 0)
            start = bits[np.argmin(bqm.energies((states, list(bqm.variables))))]
        found = self._search(table, settings, start)
        return table.sample_set(found, bqm, info(found, settings, label))

    def sample_cqm(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        time_limit: float | None = None,
        *,
        method: str = "auto",
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        target: float | None = None,
        seed: int | None = None,
        num_threads: int | None = None,
        initial_states: Any = None,
        label: str | None = None,
    ) -> dimod.SampleSet:
        """Solves `cqm`, and answers with `is_feasible` and `is_satisfied` as Leap's solver does.

        The parameters are those of `sample`, but `num_reads` asks for up to that many
        distinct solutions, best first. If no feasible point is found, the samples are those
        of least violation. `info["status"]` is "optimal", "feasible", "infeasible" (which is
        proven) or "unknown", and no feasible point is lower than `info["bound"]`.
        """
        settings = Settings.checked(
            method, num_reads, num_sweeps, time_limit, target, seed, num_threads
        )
        program, labels, start = Program.of(cqm), list(cqm.variables), None
        score: Any = dimod.SampleSet.from_samples_cqm
        if initial_states is not None:
            states = columns_of("'initial_states'", initial_states, labels)
            scores = score((states, labels), cqm).record
            start = states[np.lexsort((scores.energy, ~scores.is_feasible))[0]]
        found = self._search(program, settings, start)
        samples: dimod.SampleSet = score(
            (found.points, labels),
            cqm,
            info=info(found, settings, label),
            sort_labels=False,
        )
        return samples

    def _search(
        self, problem: Problem, settings: Settings, start: NDArray[Any] | None
    ) -> Found:
        return problem.search(settings, start)


def info(found: Found, settings: Settings, label: str | None) -> dict[str, Any]:
    labelled = {} if label is None else {"problem_label": label}
    return {**found.info, "seed": settings.seed, **labelled}
