"""The other tools' side of the tests in peers.rs. Usage: peer.py COMMAND PATH. Prints JSON."""

import json
import sys
from pathlib import Path
from typing import Any

import dimod
import numpy as np
from dimod.serialization import coo


def load(path: Path) -> Any:
    if path.suffix == ".json":
        return dimod.BQM.from_serializable(json.loads(path.read_text(encoding="utf-8")))
    if path.suffix == ".coo":
        return coo.loads(path.read_text(encoding="utf-8"))
    if path.suffix == ".csv":
        return dimod.BQM(np.loadtxt(path, delimiter=","), "BINARY")
    model = dimod.lp.load(str(path))
    if "Constant" in model.variables:
        model.fix_variable("Constant", 1)
    return dimod.cqm_to_bqm(model)[0]


def random_samples(model: Any) -> Any:
    return dimod.RandomSampler().sample(model, num_reads=30, seed=1)


def score(folder: Path) -> dict[str, list[float]]:
    """Loads each file, saves random samples beside it, and gives their energies in order."""
    energies = {}
    for path in sorted(folder.iterdir()):
        samples = random_samples(load(path))
        for ending, packed in (("packed", True), ("plain", False)):
            saved = json.dumps(samples.to_serializable(pack_samples=packed))
            Path(f"{path}.{ending}").write_text(saved, encoding="utf-8")
        energies[path.name] = sorted(samples.record.energy.tolist())
    return energies


def save(folder: Path) -> dict[str, list[float]]:
    """Writes random models as dimod does, and scores them."""
    for vartype in ("BINARY", "SPIN"):
        model = dimod.generators.gnp_random_bqm(40, 0.3, vartype, random_state=2)
        (folder / f"{vartype}.coo").write_text(coo.dumps(model, vartype_header=True))
        model.relabel_variables({0: "a", 1: ("x", 1), 2: 99})
        (folder / f"{vartype}.json").write_text(json.dumps(model.to_serializable()))
    model = model.change_vartype("BINARY", inplace=False)
    model.relabel_variables(
        {old: f"v{index}" for index, old in enumerate(model.variables)}
    )
    (folder / "BINARY.lp").write_text(dimod.lp.dumps(dimod.CQM.from_bqm(model)))
    return score(folder)


def constrained(path: Path) -> float:
    """Writes a model with integers and constraints as LP, and gives its optimum."""
    x = dimod.Integer("x", lower_bound=-3, upper_bound=4)
    y = dimod.Integer("y", upper_bound=5)
    b = dimod.Binary("b")
    model = dimod.CQM()
    model.set_objective(x * x - 3 * x * y + 2 * b - y + 0.5)
    model.add_constraint(x + 2 * y - 3 * b <= 7, label="room")
    model.add_constraint(x * y <= 9, label="area")
    path.write_text(dimod.lp.dumps(model))
    samples = dimod.ExactCQMSolver().sample_cqm(model)
    return float(samples.filter(lambda row: row.is_feasible).first.energy)


def highs(path: Path) -> dict[str, Any]:
    """The objective as HiGHS reads it."""
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    model = solver.getModel()
    return {
        "offset": model.lp_.offset_,
        "linear": list(model.lp_.col_cost_),
        "couplings": [value for value in model.hessian_.value_ if value],
    }


def probabilities(path: Path) -> dict[str, float]:
    from qiskit import qasm3
    from qiskit.quantum_info import Statevector

    circuit = qasm3.loads(path.read_text(encoding="utf-8"))
    circuit.remove_final_measurements()
    return {
        str(key): value
        for key, value in Statevector(circuit).probabilities_dict().items()
    }


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](Path(sys.argv[2]))))
