"""Runs one dimod sampler on one QUBO.

The arguments name the JSON file that holds the request and the one that takes the reply.
"""

import json
import os
import pkgutil
import signal
import sys
import threading
from inspect import signature
from typing import Any


def end_with_parent() -> None:
    """Standard input closes when the parent ends, however it ends."""
    os.read(0, 1)
    if hasattr(os, "killpg"):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def sampler_class(name: str) -> Any:
    found = pkgutil.resolve_name(name)
    if not (isinstance(found, type) and hasattr(found, "sample")):
        raise TypeError(f"{name} is not a sampler class")
    return found


def sample(request: dict[str, Any]) -> dict[str, Any]:
    import dimod

    sampler = sampler_class(request["sampler"])(**request["arguments"])
    for composite in request["composites"]:
        sampler = sampler_class(composite)(sampler)
    parameters = request["parameters"]
    if "seed" in {
        *getattr(sampler, "parameters", ()),
        *signature(sampler.sample).parameters,
    }:
        parameters.setdefault("seed", request["seed"])

    model = dimod.BinaryQuadraticModel(len(request["linear"]), "BINARY")
    model.offset = request["offset"]
    model.add_linear_from(enumerate(request["linear"]))
    model.add_quadratic_from(request["couplings"])
    samples = sampler.sample(model, **parameters)
    return {
        "labels": [str(label) for label in samples.variables],
        "rows": samples.record.sample.tolist(),
        "counts": [int(count) for count in samples.record.num_occurrences],
    }


def main() -> None:
    threading.Thread(target=end_with_parent, daemon=True).start()
    with open(sys.argv[1], encoding="utf-8") as file:
        request = json.load(file)
    reply: dict[str, Any]
    try:
        reply = {"samples": sample(request)}
    except ModuleNotFoundError as error:
        reply = {"missing": str(error.name)}
    except Exception as error:  # noqa: BLE001
        reply = {"exception": f"{type(error).__name__}: {error}"}
    with open(sys.argv[2], "w", encoding="utf-8") as file:
        json.dump(reply, file)
    # A sampler's own threads must not keep the process alive.
    os._exit(0)


main()
