"""What crosses to the native module and to workers: arrays, and never labels."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import dimod
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._settings import Settings


class Terms(NamedTuple):
    """A quadratic function, as the bytes of `uint32` indices and `float64` biases."""

    offset: float
    variables: bytes
    linear: bytes
    rows: bytes
    columns: bytes
    quadratic: bytes

    @classmethod
    def checked(
        cls,
        what: str,
        labels: Sequence[Hashable],
        offset: float,
        linear: tuple[ArrayLike, ArrayLike],
        quadratic: tuple[ArrayLike, ArrayLike, ArrayLike],
    ) -> "Terms":
        """Each of `linear` and `quadratic` gives indices into `labels`, and then biases."""
        if not np.isfinite(float(offset)):
            raise ValueError(f"the offset of {what} is {offset}; it must be finite")
        arrays = []
        for *indices, given in (linear, quadratic):
            ends = [np.asarray(end, dtype=np.uint32) for end in indices]
            biases = np.asarray(given, dtype=np.float64)
            if not np.isfinite(biases).all():
                at = np.isfinite(biases).argmin()
                term = " and ".join(repr(labels[int(end[at])]) for end in ends)
                raise ValueError(
                    f"the bias of {term} in {what} is {biases[at]}; it must be finite"
                )
            arrays += [*(end.tobytes() for end in ends), biases.tobytes()]
        return cls(float(offset), *arrays)


@dataclass(frozen=True)
class Found:
    """The points of a search, best first, with a row for each."""

    points: NDArray[Any]
    # The energies; or the total violations, if no point is feasible.
    costs: NDArray[np.float64]
    info: dict[str, Any]
    is_feasible: bool = True


class Problem(Protocol):
    def search(self, settings: Settings, start: NDArray[Any] | None) -> Found: ...


def columns_of(
    what: str, samples_like: Any, labels: Sequence[Hashable]
) -> NDArray[Any]:
    """Samples in any of dimod's forms, with a column for each of `labels`."""
    samples, given = dimod.as_samples(samples_like)
    column = {label: at for at, label in enumerate(given)}
    for label in labels:
        if label not in column:
            raise ValueError(f"there is no value for {label!r} in {what}")
    return np.asarray(samples)[:, [column[label] for label in labels]]


def bits_of(
    what: str, samples_like: Any, labels: Sequence[Hashable]
) -> NDArray[np.bool_]:
    """As `columns_of`, for samples of bits or of spins."""
    samples = columns_of(what, samples_like, labels)
    if not np.isin(samples, (-1, 0, 1)).all():
        raise ValueError(f"the values in {what} must be bits or spins")
    return samples > 0
