import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import powerheur as ph
from helpers import batches, design_of, sphere


def test_the_violation_is_a_constraint_and_no_penalty():
    """The least x + y on the unit disc is -sqrt(2). Without a penalty, the cost leads to -4."""
    problem = ph.make_problem(sum, [-2, -2], [2, 2], constraints=lambda x: x @ x - 1)
    run = ph.minimize(problem, "slsqp", 3000, 0, penalty=0)
    assert run.feasible and run.objective == pytest.approx(-np.sqrt(2), abs=1e-3)


def test_differences_are_one_batch_and_no_point_is_paid_for_twice():
    seen, _ = batches("slsqp", sphere, [-5, 1, -5, -5], [5, 1, 5, 5], 40)
    assert [len(batch) for batch in seen[:2]] == [1, 3]
    np.testing.assert_allclose(seen[1] - seen[0], 1e-6 * np.eye(4)[[0, 2, 3]], atol=1e-14)
    assert len(np.unique(np.vstack(seen[:4]), axis=0)) == sum(map(len, seen[:4]))


def test_differences_go_backward_at_the_upper_bound():
    seen, run = batches("slsqp", lambda x: -x.sum(axis=1), [0, 0], [1, 1], 50)
    assert run.x == pytest.approx([1, 1], abs=1e-12)
    assert all(len(np.unique(batch, axis=0)) == len(batch) for batch in seen)


@pytest.mark.slow
def test_it_starts_again_and_so_leaves_a_local_minimum():
    def two_wells(x):
        return np.minimum((x[:, 0] - 0.3) ** 2, 50 * (x[:, 0] - 0.95) ** 2 - 0.1)

    for seed in range(5):
        assert batches("slsqp", two_wells, [0], [1], 1500, seed)[1].objective < -0.0999


def test_a_run_does_not_depend_on_the_threads_of_blas():
    traces = []
    for threads in (1, 2):
        with threadpool_limits(threads):
            traces.append(ph.minimize("rosenbrock", "slsqp", 1500, 1).trace)
    np.testing.assert_array_equal(*traces)


def test_a_study_with_one_population_takes_it():
    study = ph.Study(["de", "slsqp"], ["sphere"], population=20)
    assert [a.name for a in design_of(study).algorithms] == ["de:population=20", "slsqp"]


@pytest.mark.slow
def test_it_comes_within_a_thousandth_of_the_best_known_dispatch():
    problem = ph.get_problem("orpd30")
    runs = [ph.minimize(problem, "slsqp", 2000, seed) for seed in range(1, 6)]
    assert all(run.feasible for run in runs)
    assert np.median([run.objective for run in runs]) < 1.001 * problem.best_known
