"""Ocean's `LeapHybridSampler` on Ocean's own mock of the solver, with no client to connect."""

from unittest import mock

import dwave.system
from dwave.system.testing import MockLeapHybridSolver


class LeapHybridSampler(dwave.system.LeapHybridSampler):
    def __init__(self) -> None:
        with mock.patch("dwave.system.samplers.leap_hybrid_sampler.Client") as client:
            client.from_config.return_value.get_solver.return_value = (
                MockLeapHybridSolver()
            )
            super().__init__()
