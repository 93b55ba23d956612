"""`Distributed`, on executors that fail and on a real Dask cluster."""

import unittest
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import cluster
import dimod
import dimod.testing
import pytest
from qubo_rs import Distributed
from test_constrained import feasible_energies, knapsack
from test_sampler import frustrated


class Scripted(Executor):
    """Runs jobs at once, but fails or never answers those with the given numbers."""

    def __init__(self, fails=(), hangs=()):
        self.fails, self.hangs, self.starts = fails, hangs, []

    def submit(self, function, *arguments):
        number, future = len(self.starts), Future()
        self.starts.append(arguments[-1])
        if number in self.fails:
            future.set_exception(ConnectionError("the worker is gone"))
        elif number not in self.hangs:
            future.set_result(function(*arguments))
        return future


def scripted():
    return Distributed(Scripted(), workers=2)


@dimod.testing.load_sampler_bqm_tests(scripted)
class TestDimodsOwnSuite(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(scripted())


def planted(size):
    """A dense model, too large to enumerate, whose minimum meets every coupling."""
    bqm = dimod.BQM({}, dict.fromkeys(frustrated(size).quadratic, -1), 0, "SPIN")
    for variable in range(0, size, 3):
        bqm.flip_variable(variable)
    return bqm, -bqm.num_interactions


def test_later_rounds_start_from_the_best_points():
    bqm, executor = frustrated(80), Scripted()
    quick = {"num_reads": 2, "num_sweeps": 2, "seed": 1}
    first = Distributed(Scripted(), 4, rounds=1).sample(bqm, **quick)
    both = Distributed(executor, 4, rounds=2).sample(bqm, **quick)
    assert executor.starts[:4] == [None] * 4
    energies = [bqm.energy(2 * start - 1) for start in executor.starts[4:]]
    assert (
        energies[0] == energies[2] == first.first.energy <= energies[1] <= energies[3]
    )
    assert (executor.starts[4] != executor.starts[5]).any()
    assert len(both) == 2 and both.first.energy <= first.first.energy


def test_a_seed_fixes_the_answer_on_any_executor():
    bqm, quick = frustrated(80), {"num_reads": 5, "num_sweeps": 2, "seed": 1}
    expected = Distributed(Scripted(), 3).sample(bqm, **quick)
    for pool in [ThreadPoolExecutor(3), ProcessPoolExecutor(1, get_context("spawn"))]:
        with pool:
            samples = Distributed(pool, 3).sample(bqm, **quick)
            assert (samples.record == expected.record).all()


def test_a_lost_worker_costs_only_its_own_round():
    bqm, lowest = planted(40)
    with pytest.warns(RuntimeWarning, match="the worker is gone"):
        samples = Distributed(Scripted(fails=[0, 1, 4]), 2).sample(bqm)
    assert samples.first.energy == lowest
    assert (samples.info["searches"], samples.info["lost_searches"]) == (5, 3)
    samples = Distributed(Scripted(hangs=[0]), 2).sample(bqm, time_limit=0.5)
    assert samples.first.energy == lowest and samples.info["lost_searches"] == 1


def test_without_any_answer_the_cause_is_raised():
    with pytest.raises(ConnectionError):
        Distributed(Scripted(fails=range(8)), 2).sample(frustrated(4))
    for limit in [None, 0.01]:
        with pytest.raises(TimeoutError):
            silent = Distributed(Scripted(hangs=range(8)), 2, timeout=0.01)
            silent.sample(frustrated(4), time_limit=limit)


def test_a_constrained_model_and_a_target():
    samples = scripted().sample_cqm(knapsack(), num_reads=3)
    assert list(samples.record.energy) == feasible_energies(knapsack())[:3]
    bqm, lowest = planted(40)
    assert scripted().sample(bqm, target=lowest).info["searches"] == 2


def test_there_is_no_default_address():
    for arguments in [{}, {"address": " "}, {"executor": Scripted(), "workers": 0}]:
        with pytest.raises(ValueError):
            Distributed(**arguments)
    with pytest.raises(TypeError, match="address"):
        Distributed("a name")


def test_dask_answers_although_a_worker_is_killed():
    bqm, lowest = planted(60)
    with cluster.start() as dask, ThreadPoolExecutor(1) as killer:
        assert dask.listening_hosts() == {"127.0.0.1"}
        killed = killer.submit(dask.kill_a_busy_worker)
        samples = Distributed(address=dask.address).sample(bqm, time_limit=4)
        assert killed.result() and len(dask.client.nthreads()) == 1
        assert samples.first.energy == lowest
        solved = Distributed(dask.client).sample_cqm(knapsack())
        assert solved.first.energy == feasible_energies(knapsack())[0]
