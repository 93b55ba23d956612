"""`sample_cqm` and `compile_cqm`, against enumeration and closed forms."""

import pickle
import random

import dimod
import pytest
from dimod import Binary, Integer, Real, Spin
from qubo_rs import Sampler, compile_cqm


def random_cqm(seed):
    """Bits, a spin and integers, under linear, quadratic, discrete and soft constraints."""
    draw = random.Random(seed)
    variables = [
        Binary("a"),
        Binary(("b", 1)),
        Spin(0),
        Integer("0", lower_bound=-2, upper_bound=2),
        Integer("k", upper_bound=3),
    ]

    def expression(products):
        linear = sum(draw.randint(-8, 8) / 2 * x for x in variables)
        pairs = (draw.choices(variables, k=2) for _ in range(products))
        return linear + sum(draw.randint(-3, 3) * x * y for x, y in pairs)

    cqm = dimod.CQM()
    objective = expression(3) + draw.randint(-5, 5)
    if seed % 3 == 0:
        cqm.add_discrete(["p", "q", "r"])
        objective += variables[3] * Binary("p") - variables[4] * Binary("q")
    cqm.set_objective(objective)
    for _ in range(draw.randint(1, 3)):
        sense, weight = draw.choice(["<=", ">=", "=="]), draw.choice([None, None, 1.5])
        cqm.add_constraint(
            expression(draw.randint(0, 1)), sense, draw.randint(-6, 6), weight=weight
        )
    if seed % 4 == 0:
        both = variables[0] + variables[1]
        cqm.add_constraint(
            both, draw.choice([">=", "=="]), 3, weight=2, penalty="quadratic"
        )
    return cqm


def feasible_energies(cqm):
    record = dimod.ExactCQMSolver().sample_cqm(cqm).record
    return sorted(record.energy[record.is_feasible])


@pytest.mark.parametrize("seed", range(80))
def test_sample_cqm_agrees_with_the_exact_solver(seed):
    cqm = random_cqm(seed)
    expected, samples = feasible_energies(cqm), Sampler().sample_cqm(cqm, seed=seed)
    assert samples.info["constraint_labels"] == list(cqm.constraints)
    assert samples.first.is_feasible == bool(expected)
    if expected:
        assert samples.first.energy == pytest.approx(expected[0])
        assert samples.info["status"] in ("optimal", "feasible")
        assert (
            samples.info["bound"] is None or samples.info["bound"] <= expected[0] + 1e-9
        )
    else:
        assert samples.info["status"] in ("infeasible", "unknown")


@pytest.mark.parametrize("seed", range(30))
def test_the_minimum_of_a_proven_bqm_is_the_optimum(seed):
    cqm = random_cqm(seed)
    expected = feasible_energies(cqm)
    if expected:
        bqm, decode = compile_cqm(cqm)
        lowest = (
            Sampler()
            .sample(bqm, seed=1, target=expected[0] + 1e-6, time_limit=60)
            .first
        )
        assert lowest.energy == pytest.approx(expected[0], abs=1e-6)
        scored = dimod.SampleSet.from_samples_cqm(decode(lowest.sample), cqm).first
        assert scored.is_feasible and scored.energy == pytest.approx(expected[0])


def knapsack():
    take, crates = [Binary(("take", i)) for i in range(4)], Integer("n", upper_bound=3)
    cqm = dimod.CQM()
    cqm.set_objective(-sum(v * x for v, x in zip([6, 5, 8, 9], take)) - 2 * crates)
    cqm.add_constraint(
        sum(w * x for w, x in zip([2, 3, 6, 7], take)) + 2 * crates <= 9, "load"
    )
    return cqm


@pytest.mark.parametrize("weights", ["proven", "tuned"])
def test_a_compiled_model_is_faithful_and_its_decoder_pickles(weights):
    cqm = knapsack()
    bqm, decode = compile_cqm(cqm, weights=weights)
    assert ("take", 0) in bqm.variables and "load" in decode.report
    decode = pickle.loads(pickle.dumps(decode))
    for point in dimod.ExactCQMSolver().sample_cqm(cqm).data():
        if point.is_feasible:
            bits = decode.encode(point.sample)
            assert bqm.energy(bits) == pytest.approx(point.energy, abs=1e-9)
            assert decode(bits) == point.sample
    reads = Sampler().sample(bqm.spin, num_reads=100, seed=1)
    scored = dimod.SampleSet.from_samples_cqm(decode.samples(reads), cqm)
    best = scored.filter(lambda row: row.is_feasible).first
    assert best.energy == feasible_energies(cqm)[0]


def test_num_reads_gives_the_best_distinct_solutions():
    samples = Sampler().sample_cqm(knapsack(), num_reads=5, label="mine")
    assert list(samples.record.energy) == feasible_energies(knapsack())[:5]
    assert samples.info["problem_label"] == "mine"


def test_a_method_and_a_start_are_taken():
    start = dict.fromkeys(knapsack().variables, 0)
    samples = Sampler().sample_cqm(knapsack(), method="anneal", initial_states=start)
    assert samples.first.energy == feasible_energies(knapsack())[0]


def test_reals_and_default_bounds():
    x, y, n = Real("x"), Real("y"), Integer("n")
    cqm = dimod.CQM()
    cqm.set_objective(-3 * x - 2 * y + 4 * n)
    cqm.add_constraint(x + y - 2.5 * n <= 0)
    cqm.add_constraint(x + 3 * y <= 6.3)
    cqm.add_constraint(x <= 3.7)
    # n = 1 allows x = 2.5 and gives -3.5; n = 2 allows (3.7, 0.8667) and gives -4.8333.
    best = Sampler().sample_cqm(cqm, seed=1).first
    assert best.is_feasible and best.sample["n"] == 2
    assert best.energy == pytest.approx(-3 * 3.7 - 2 * 2.6 / 3 + 8, abs=1e-5)


def test_an_infeasible_model_gives_the_point_of_least_violation():
    cqm = dimod.CQM()
    cqm.add_constraint(Integer("k", upper_bound=3) + Binary("b") >= 9, "far")
    samples = Sampler().sample_cqm(cqm)
    assert samples.info["status"] == "infeasible" and not samples.first.is_feasible
    assert samples.first.sample == {"k": 3, "b": 1}
    with pytest.raises(ValueError, match="far"):
        compile_cqm(cqm)


def test_an_empty_model_and_an_unused_variable():
    cqm = dimod.CQM()
    assert Sampler().sample_cqm(cqm).first.energy == 0
    cqm.add_variable("INTEGER", "idle", lower_bound=2, upper_bound=2)
    assert Sampler().sample_cqm(cqm).first.sample == {"idle": 2}


def test_bad_models_and_options_are_named():
    cqm = knapsack()
    with pytest.raises(ValueError, match="bits"):
        compile_cqm(cqm, max_bits=2)
    with pytest.raises(ValueError, match="tuned"):
        compile_cqm(cqm, weights="low")
    with pytest.raises(ValueError, match="no value for"):
        compile_cqm(cqm)[1]({"n": 1})
    with pytest.raises(TypeError, match="ConstrainedQuadraticModel"):
        Sampler().sample_cqm(dimod.BQM("SPIN"))
    cqm.add_constraint([("n", float("nan"))], "<=", 1, "spoilt")
    with pytest.raises(ValueError, match="'n' in constraint 'spoilt' is nan"):
        Sampler().sample_cqm(cqm)
    unbounded = dimod.CQM()
    unbounded.set_objective(Real("x"))
    with pytest.raises(ValueError, match="bounds"):
        compile_cqm(unbounded)
