"""Samplers that misbehave, for the tests in dimod_sampler.rs."""

import logging
import math
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import dimod


class Fixed:
    """Chatters, and replies with the sample that it was built with."""

    def __init__(self, sample: list[tuple[Any, int]]) -> None:
        self.values = dict(sample)

    def sample(self, _model: Any) -> Any:
        print("working...", flush=True)
        return dimod.SampleSet.from_samples(self.values, "BINARY", 0, sort_labels=False)


class Raises:
    def sample(self, _model: Any, text: str) -> None:
        raise RuntimeError(text)


class Crashes:
    def sample(self, _model: Any) -> None:
        print("out of qubits", file=sys.stderr, flush=True)
        os._exit(3)


class Hangs:
    """Starts a child, notes both process ids, and never replies."""

    def sample(self, _model: Any, note: str) -> None:
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
        Path(f"{note}.new").write_text(f"{os.getpid()} {child.pid}")
        Path(f"{note}.new").rename(note)
        time.sleep(120)


class Reports:
    """Warns of the parameters that it was given, and of how often its process was called."""

    calls = 0

    def sample(
        self,
        model: Any,
        time_limit: float | None = None,
        initial_states: Any = None,
        flag: Any = None,
    ) -> Any:
        Reports.calls += 1
        seconds = time_limit and math.ceil(time_limit / 100) * 100
        text = f"call {Reports.calls}: {seconds} {initial_states} {flag!r}"
        warnings.warn(text, stacklevel=1)
        logging.getLogger("device").warning("running hot")
        return dimod.ExactSolver().sample(model)


class FailsLater:
    """Answers once, as a device does whose quota then runs out."""

    calls = 0

    def sample(self, model: Any) -> Any:
        FailsLater.calls += 1
        if FailsLater.calls > 1:
            raise RuntimeError("the quota is spent")
        return dimod.ExactSolver().sample(model).truncate(16)
