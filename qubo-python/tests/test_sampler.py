"""`Sampler` on binary quadratic models."""

import multiprocessing
import os
import pickle
import signal
import threading
import time
import unittest
from concurrent.futures import ProcessPoolExecutor

import dimod
import dimod.testing
import numpy as np
import pytest
from qubo_rs import Sampler

METHODS = Sampler().properties["methods"]


@dimod.testing.load_sampler_bqm_tests(Sampler)
class TestDimodsOwnSuite(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(Sampler())


def glass(size, vartype="SPIN"):
    return dimod.generators.gnp_random_bqm(
        size, 0.5, "SPIN", random_state=1
    ).change_vartype(vartype)


def frustrated(size):
    return dimod.generators.ran_r(1, size, seed=1)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_minimum_under_any_labels(method, vartype):
    labels = ["a", 0, "0", (1, "b"), frozenset([2]), b"x", 2.5, -1, 7, ""]
    bqm = glass(10, vartype).relabel_variables(dict(enumerate(labels)), inplace=False)
    samples = Sampler().sample(bqm, method=method, seed=1)
    dimod.testing.assert_sampleset_energies(samples, bqm)
    assert samples.vartype is bqm.vartype
    assert samples.first.energy == pytest.approx(
        dimod.ExactSolver().sample(bqm).first.energy
    )


def test_views_and_narrow_types_are_read_truly():
    bqm = glass(8)
    for other in [bqm.binary, dimod.Float32BQM(bqm), dimod.DictBQM(bqm)]:
        dimod.testing.assert_sampleset_energies(
            Sampler().sample(other), other, precision=4
        )


def test_there_is_a_row_for_each_read():
    for reads in [1, 70]:
        samples = Sampler().sample(glass(5), num_reads=reads, num_sweeps=10)
        assert len(samples) == samples.record.num_occurrences.sum() == reads
    lowest = Sampler().sample(glass(5), method="exact", num_reads=32)
    expected = np.sort(dimod.ExactSolver().sample(glass(5)).record.energy)
    assert lowest.record.energy == pytest.approx(expected)


def test_a_seed_fixes_the_answer_on_any_threads():
    def draw(**parameters):
        return Sampler().sample(
            frustrated(60), num_reads=130, num_sweeps=3, **parameters
        )

    first = draw(num_threads=1)
    again = draw(num_threads=2, seed=first.info["seed"])
    assert (first.record.sample == again.record.sample).all()
    assert (first.record.sample != draw().record.sample).any()


def test_the_answer_is_no_worse_than_the_best_initial_state():
    bqm = frustrated(150)
    good = Sampler().sample(bqm, num_reads=1, num_sweeps=500, seed=1)
    poor = Sampler().sample(bqm, num_reads=1, num_sweeps=1, seed=1)
    assert poor.first.energy > good.first.energy
    states = dimod.concatenate([poor, good]).change_vartype("BINARY")
    started = Sampler().sample(bqm, num_reads=1, num_sweeps=1, initial_states=states)
    assert len(started) == 1 and started.first.energy <= good.first.energy


def test_a_target_ends_a_long_search():
    samples = Sampler().sample(frustrated(100), time_limit=3600, target=-300)
    assert samples.first.energy <= -300


def test_ctrl_c_ends_a_search_while_other_threads_run():
    # A process that was started in the background inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer is a Python thread, so it can fire only if the search has released the GIL.
    bqm = frustrated(100)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        Sampler().sample(bqm, time_limit=3600, num_threads=1)
    time.sleep(0.5)
    before = time.process_time()
    time.sleep(0.3)
    assert time.process_time() - before < 0.02


def test_it_pickles_and_works_in_a_forked_process():
    sampler, bqm = pickle.loads(pickle.dumps(Sampler())), frustrated(40)
    here = sampler.sample(bqm, num_reads=200, num_sweeps=10, seed=1)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        there = pool.submit(sampler.sample, bqm, num_reads=200, num_sweeps=10, seed=1)
        assert (there.result(60).record == here.record).all()


def test_it_works_inside_a_composite():
    sampler = dimod.TruncateComposite(Sampler(), 3)
    assert len(sampler.sample(glass(6), num_reads=10)) == 3


@pytest.mark.parametrize(
    ("parameters", "error", "words"),
    [
        ({"num_raeds": 1}, TypeError, "num_raeds"),
        ({"num_reads": 0}, ValueError, "num_reads"),
        ({"num_reads": 1.5}, TypeError, "num_reads"),
        ({"num_reads": 10**15}, ValueError, "too many"),
        ({"seed": -1}, ValueError, "seed"),
        ({"time_limit": float("nan")}, ValueError, "time_limit"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"time_limit": "1"}, TypeError, "time_limit"),
        ({"method": "magic"}, ValueError, "anneal"),
        ({"method": "tabu", "num_sweeps": 5}, ValueError, "num_sweeps"),
        ({"method": "exact"}, ValueError, "32"),
        ({"initial_states": {0: 1}}, ValueError, "no value for 1"),
        ({"initial_states": [2] * 40}, ValueError, "bits or spins"),
    ],
)
def test_bad_parameters_are_named(parameters, error, words):
    with pytest.raises(error, match=words):
        Sampler().sample(frustrated(40), **parameters)


def test_bad_models_are_named():
    with pytest.raises(ValueError, match="bias of 'a' in the model is nan"):
        Sampler().sample_ising({"a": float("nan")}, {})
    with pytest.raises(ValueError, match="'[ab]' and '[ab]' in the model is inf"):
        Sampler().sample_qubo({("a", "b"): float("inf")})
    with pytest.raises(ValueError, match="scale them down"):
        Sampler().sample_qubo({(0, 0): 1e308, (1, 1): 1e308})
    with pytest.raises(TypeError, match="sample_cqm"):
        Sampler().sample(dimod.CQM())
