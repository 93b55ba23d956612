"""Times one QAOA evaluation in Qiskit Aer.

Usage: qaoa.py JOB, with the job as JSON. Prints a line of JSON with the mean energy, and the
median seconds under the fastest of Aer's settings. Building the circuit is not timed.
"""

import json
import os
import statistics
import sys
import time
from typing import Any

from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp


def hamiltonian(qubits: int, terms: list[tuple[int, int, float]]) -> Any:
    """The energy as Pauli operators, with x = (1 - Z)/2."""
    paulis: list[tuple[str, list[int], float]] = []
    for i, j, weight in terms:
        if i == j:
            paulis += [("", [], weight / 2), ("Z", [i], -weight / 2)]
        else:
            share = weight / 4
            paulis += [("", [], share), ("ZZ", [i, j], share)]
            paulis += [("Z", [i], -share), ("Z", [j], -share)]
    return SparsePauliOp.from_sparse_list(paulis, qubits).simplify()


def circuit_of(cost: Any, angles: list[tuple[float, float]]) -> Any:
    """Uses Aer's own `rzz`, which is faster than the three gates of the exported circuit."""
    circuit = QuantumCircuit(cost.num_qubits)
    circuit.h(circuit.qubits)
    for gamma, beta in angles:
        for pauli, qubits, weight in cost.to_sparse_list():
            if pauli:
                gate = circuit.rz if pauli == "Z" else circuit.rzz
                gate(2 * gamma * weight.real, *qubits)
        circuit.rx(2 * beta, circuit.qubits)
    circuit.save_expectation_value(cost, circuit.qubits)
    return circuit


def main() -> None:
    job = json.loads(sys.argv[1])
    # Aer reads this when it is imported.
    os.environ["OMP_NUM_THREADS"] = str(job["threads"])
    from qiskit_aer import AerSimulator

    circuit = circuit_of(hamiltonian(job["qubits"], job["terms"]), job["angles"])
    medians = []
    for fusion in (True, False):
        simulator = AerSimulator(
            method="statevector",
            fusion_enable=fusion,
            max_parallel_threads=job["threads"],
        )
        times = []
        for _ in range(job["repeats"]):
            began = time.perf_counter()
            result = simulator.run(circuit, shots=1).result()
            times.append(time.perf_counter() - began)
        medians.append(statistics.median(times))
    print(
        json.dumps(
            {"seconds": min(medians), "energy": result.data()["expectation_value"]}
        )
    )


if __name__ == "__main__":
    main()
