"""Runs dimod samplers on QUBOs, one request after another.

The argument names a folder. A byte on standard input says that the JSON file `request` is there,
and the file `reply` appears once it is complete.
"""

import importlib
import json
import logging
import os
import pkgutil
import queue
import signal
import sys
import threading
import time
import warnings
from inspect import signature
from pathlib import Path
from typing import Any

# The shortest time limit, in seconds, that a sampler is given.
LEAST_TIME = 0.001


class TooLittleTime(Exception):
    """The sampler's least time limit, which is more than the time left."""


class LogAsWarnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warnings.warn(f"{record.name}: {record.getMessage()}", stacklevel=1)


def listen(arrivals: "queue.Queue[float]") -> None:
    """Standard input closes when the parent ends, however it ends."""
    while os.read(0, 1):
        arrivals.put(time.monotonic())
    if hasattr(os, "killpg"):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def sampler_class(name: str) -> Any:
    try:
        found = pkgutil.resolve_name(name)
    except AttributeError:
        # `dwave` is shared by several packages, so a missing one looks like a missing attribute.
        importlib.import_module(name.rpartition(".")[0])
        raise
    if not (isinstance(found, type) and hasattr(found, "sample")):
        raise TypeError(f"{name} is not a sampler class")
    return found


def least_time(sampler: Any, model: Any) -> float:
    """Leap's solvers refuse a time limit below one that grows with the model."""
    if hasattr(sampler, "min_time_limit"):
        return float(sampler.min_time_limit(model))
    children = getattr(sampler, "children", ())
    return max((least_time(child, model) for child in children), default=LEAST_TIME)


def parameters_for(
    sampler: Any, model: Any, request: dict[str, Any], began: float
) -> dict[str, Any]:
    """The user's parameters, and those controls that the sampler takes."""
    given: dict[str, Any] = request["parameters"]
    named = signature(sampler.sample).parameters
    offered = {*getattr(sampler, "parameters", ()), *named} - {*given}
    if "seed" in offered:
        given["seed"] = request["seed"]
    finder = getattr(getattr(sampler, "find_embedding", None), "__module__", "")
    if "embedding_parameters" in offered and finder.startswith("minorminer"):
        given["embedding_parameters"] = {"random_seed": request["seed"]}
    if "time_limit" in offered and request["time_limit"] is not None:
        least = least_time(sampler, model)
        if least > request["patience"]:
            raise TooLittleTime(least)
        spent = time.monotonic() - began
        given["time_limit"] = max(request["time_limit"] - spent, least)
    # A lone read that began at the start might never leave it. A composite lists its child's
    # parameters without translating them, so only the signature counts.
    has_other_reads = (given.get("num_reads") or 1) > 1 or "time_limit" in named
    is_free = not any(name.startswith("initial_states") for name in given)
    if request["start"] and "initial_states" in named and has_other_reads and is_free:
        given["initial_states"] = dict(enumerate(map(int, request["start"])))
    return given


def sample(request: dict[str, Any], began: float) -> dict[str, Any]:
    classes = [
        sampler_class(name) for name in [request["sampler"], *request["composites"]]
    ]
    import dimod

    model = dimod.BinaryQuadraticModel.from_numpy_vectors(
        request["linear"], request["couplings"], request["offset"], dimod.BINARY
    )
    sampler = classes[0](**request["arguments"])
    for composite in classes[1:]:
        sampler = composite(sampler)
    samples = sampler.sample(model, **parameters_for(sampler, model, request, began))
    reply = {
        "labels": [str(label) for label in samples.variables],
        "rows": samples.record.sample.tolist(),
        "counts": [int(count) for count in samples.record.num_occurrences],
    }
    # Ocean's composites keep their warnings here.
    for warning in samples.info.get("warnings", ()):
        text = warning.get("message") if isinstance(warning, dict) else warning
        warnings.warn(str(text), stacklevel=1)
    try:
        getattr(sampler, "close", lambda: None)()
    except Exception as error:  # noqa: BLE001
        warnings.warn(f"closing the sampler failed: {error}", stacklevel=1)
    return reply


def answer(request: dict[str, Any], began: float) -> dict[str, Any]:
    outcome: dict[str, Any]
    with warnings.catch_warnings(record=True) as caught:
        try:
            outcome = {"samples": sample(request, began)}
        except ModuleNotFoundError as error:
            outcome = {"missing": str(error.name)}
        except TooLittleTime as error:
            outcome = {"least_time": error.args[0]}
        except Exception as error:  # noqa: BLE001
            outcome = {"exception": f"{type(error).__name__}: {error}"}
    texts = [f"{each.category.__name__}: {each.message}" for each in caught]
    return {"outcome": outcome, "warnings": texts}


def main() -> None:
    folder = Path(sys.argv[1])
    arrivals: queue.Queue[float] = queue.Queue()
    threading.Thread(target=listen, args=[arrivals], daemon=True).start()
    logging.getLogger().addHandler(LogAsWarnings(logging.WARNING))
    while True:
        began = arrivals.get()
        request = json.loads((folder / "request").read_text(encoding="utf-8"))
        draft = folder / "draft"
        draft.write_text(json.dumps(answer(request, began)), encoding="utf-8")
        draft.replace(folder / "reply")


try:
    main()
except BaseException:  # noqa: BLE001
    # A sampler's own threads must not keep the process alive.
    sys.excepthook(*sys.exc_info())
    sys.stderr.flush()
    os._exit(1)
