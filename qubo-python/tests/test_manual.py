"""Runs the Python snippets of the manual, in order, as one script."""

import os
import re
import subprocess
import sys
from pathlib import Path

import cluster

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_snippets_run(tmp_path):
    text = MANUAL.read_text(encoding="utf-8")
    snippets = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    assert len(snippets) >= 5
    script = tmp_path / "manual.py"
    script.write_text("\n".join(snippets), encoding="utf-8")
    with cluster.start() as dask:
        environment = {**os.environ, "SCHEDULER": dask.address}
        subprocess.run(
            [sys.executable, script], env=environment, check=True, timeout=300
        )
