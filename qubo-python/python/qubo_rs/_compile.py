"""A constrained model as a binary one, for any other sampler."""

from collections.abc import Hashable
from typing import Any

import dimod
import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import bits_of, columns_of
from ._program import Program
from ._settings import integer

WEIGHTS = ("proven", "tuned")


class Decoder:
    """Translates between the bits of a compiled model and the variables of the original.

    Attributes:
        report: The bits, encodings and weights, as text.
        error_bound: How far the lowest energy of a feasible point may be from its
            objective, or `None` if that is not known.
    """

    def __init__(
        self,
        program: Program,
        labels: list[Hashable],
        options: tuple[bool, int | None, int],
    ) -> None:
        self._program, self._labels, self._options = program, labels, options
        self._compiled = _native.Compiled(program, *options)
        self.report, self.error_bound = self._compiled.report()
        own = {
            variable.name: label
            for variable, label in zip(program.variables, labels)
            if variable.vartype in ("BINARY", "SPIN")
        }
        self._bits = [own.get(name, name) for name in self._compiled.names()]

    def __reduce__(self) -> tuple[Any, ...]:
        # Compiling is repeatable, so the recipe stands for the result.
        return Decoder, (self._program, self._labels, self._options)

    def __call__(self, sample: Any) -> dict[Hashable, float]:
        """The variables' values in one sample of the binary model."""
        points, labels = self.samples(sample)
        if len(points) != 1:
            raise ValueError(f"expected one sample, not {len(points)}; use `samples`")
        return {
            label: value if variable.vartype == "REAL" else int(value)
            for label, variable, value in zip(
                labels, self._program.variables, points[0].tolist()
            )
        }

    def samples(self, samples: Any) -> tuple[NDArray[np.float64], list[Hashable]]:
        """Decodes many samples, for `dimod.SampleSet.from_samples_cqm`."""
        rows = bits_of("the sample", samples, self._bits)
        points = [self._compiled.decode(row.tobytes()) for row in rows]
        return np.array(points).reshape(len(rows), len(self._labels)), self._labels[:]

    def encode(self, sample: Any) -> dict[Hashable, int]:
        """The bits of one point, helper bits included: a start for reverse annealing."""
        (values,) = (
            columns_of("the sample", sample, self._labels).astype(float).tolist()
        )
        return dict(zip(self._bits, map(int, self._compiled.encode(values))))

    def _bqm(self) -> dimod.BinaryQuadraticModel:
        offset, *arrays = self._compiled.terms()
        rows, columns, biases = (
            np.frombuffer(data, dtype)
            for data, dtype in zip(arrays, (np.int32, np.int32, np.float64))
        )
        linear, is_pair = np.zeros(len(self._bits)), rows != columns
        linear[rows[~is_pair]] = biases[~is_pair]
        quadratic = rows[is_pair], columns[is_pair], biases[is_pair]
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            linear, quadratic, offset, dimod.BINARY, variable_order=self._bits
        )


def compile_cqm(
    cqm: dimod.ConstrainedQuadraticModel,
    *,
    weights: str = "proven",
    max_bits: int | None = None,
    seed: int = 0,
) -> tuple[dimod.BinaryQuadraticModel, Decoder]:
    """A binary quadratic model for `cqm` and its decoder, in place of `dimod.cqm_to_bqm`.

    Args:
        weights: With "proven", every minimum is feasible. "tuned" gives up that proof for
            lower penalties, under which an annealer finds the optimum far more often.
        max_bits: Coarsens the grids of real variables until the model has at most this
            many bits, or raises an error that says how many it needs.
        seed: The seed of the tuning.
    """
    if weights not in WEIGHTS:
        raise ValueError(f"'weights' must be one of {WEIGHTS}, not {weights!r}")
    options = (
        weights == "tuned",
        integer("max_bits", max_bits),
        integer("seed", seed, least=0) or 0,
    )
    decoder = Decoder(Program.of(cqm), list(cqm.variables), options)
    return decoder._bqm(), decoder
