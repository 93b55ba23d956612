"""A binary quadratic model as arrays."""

from dataclasses import dataclass
from typing import Any

import dimod
import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Found, Terms
from ._settings import Settings


@dataclass(frozen=True)
class Table:
    """Its points are bits, also where the model has spins."""

    terms: Terms
    size: int
    is_spin: bool

    @classmethod
    def of(cls, bqm: Any) -> "Table":
        linear, quadratic, offset = bqm.to_numpy_vectors(sort_labels=False)
        size = len(linear)
        terms = Terms.checked(
            "the model", bqm.variables, offset, (np.arange(size), linear), quadratic
        )
        return cls(terms, size, bqm.vartype is dimod.SPIN)

    def search(self, settings: Settings, start: NDArray[Any] | None) -> Found:
        bits, energies, counts, seconds = _native.sample_table(
            self.terms,
            self.is_spin,
            settings,
            None if start is None else start.astype(np.int8).tobytes(),
        )
        points = np.frombuffer(bits, np.int8).reshape(len(counts), self.size)
        # dimod's users expect a row for each read.
        reads = np.repeat(np.arange(len(counts)), counts)[: settings.num_reads]
        return Found(points[reads], np.array(energies)[reads], {"run_time": seconds})

    def sample_set(
        self, found: Found, bqm: Any, info: dict[str, Any]
    ) -> dimod.SampleSet:
        # `SampleSet.from_samples` walks the labels, which takes longer than a short search.
        fields: list[Any] = [
            ("sample", np.int8, (self.size,)),
            ("energy", np.float64),
            ("num_occurrences", np.int64),
        ]
        record = np.empty(len(found.costs), fields)
        record["sample"] = 2 * found.points - 1 if self.is_spin else found.points
        record["energy"] = found.costs
        record["num_occurrences"] = 1
        sample_set: Any = dimod.SampleSet
        samples: dimod.SampleSet = sample_set(
            record.view(np.recarray), bqm.variables, info, bqm.vartype
        )
        return samples
