"""The parameters of one search, checked."""

import math
import numbers
import secrets
from dataclasses import dataclass
from typing import Any

METHODS = ("auto", "anneal", "tabu", "tempering", "bifurcation", "exact")
SWEEPING_METHODS = ("anneal", "tempering", "bifurcation")

# A year, which keeps every deadline within the range of the clocks.
MOST_SECONDS = 365 * 24 * 3600


@dataclass(frozen=True)
class Settings:
    method: str
    num_reads: int | None
    num_sweeps: int | None
    time_limit: float | None
    target: float | None
    seed: int
    # 0 uses every core.
    num_threads: int

    @classmethod
    def checked(
        cls,
        method: str,
        num_reads: Any,
        num_sweeps: Any,
        time_limit: Any,
        target: Any,
        seed: Any,
        num_threads: Any,
    ) -> "Settings":
        if method not in METHODS:
            raise ValueError(f"'method' must be one of {METHODS}, not {method!r}")
        if num_sweeps is not None and method not in SWEEPING_METHODS:
            raise ValueError(f"'num_sweeps' needs a method among {SWEEPING_METHODS}")
        seed = integer("seed", seed, least=0)
        return cls(
            method,
            integer("num_reads", num_reads),
            integer("num_sweeps", num_sweeps),
            seconds("time_limit", time_limit),
            real("target", target),
            secrets.randbits(32) if seed is None else seed,
            integer("num_threads", num_threads) or 0,
        )


def integer(name: str, value: Any, least: int = 1) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name!r} must be an integer, not {value!r}")
    if not least <= int(value) < 2**64:
        raise ValueError(f"{name!r} must be from {least} to 2**64 - 1, not {value}")
    return int(value)


def real(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name!r} must be a number, not {value!r}")
    if math.isnan(value):
        raise ValueError(f"{name!r} is NaN")
    return float(value)


def seconds(name: str, value: Any) -> float | None:
    checked = real(name, value.total_seconds() if hasattr(value, "days") else value)
    if checked is not None and not 0 < checked <= MOST_SECONDS:
        raise ValueError(f"{name!r} must be above 0 seconds and at most a year")
    return checked
