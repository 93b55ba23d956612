"""Samplers that misbehave, for the tests in dimod_sampler.rs."""

import os
import subprocess
import sys
import time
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
