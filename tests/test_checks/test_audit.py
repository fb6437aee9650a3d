import os
from pathlib import Path

import pytest

import powerheur as ph
from helpers import PLUGIN


def failed(algorithm, **options):
    passed = ph.audit(algorithm, **options).table["passed"]
    return set(passed.index[passed.eq(False)])


@pytest.mark.parametrize(("algorithm", "status"), [("de", 0), ("lshade", 0), ("psohde", 1)])
@pytest.mark.slow
def test_built_ins(cli, algorithm, status):
    result = cli("audit", algorithm)
    assert result.status == result.out.count("FAIL  ") == status
    assert ("FAIL  has no bias" in result.out) == bool(status)


@pytest.mark.parametrize(
    ("old", "new", "finding"),
    [
        ("np.clip(crossed,", "np.clip(0.8 * crossed,", "has no bias towards the centre"),
        ("search.rng.random(", "np.random.random(", "leaves the global random state alone"),
        (
            "search.rng.random(",
            "np.random.default_rng().random(",
            "repeats a run from the same seed",
        ),
        (
            "while True:",
            "for _ in range(search.budget // population - 2):",
            "spends an odd budget exactly",
        ),
        (
            "search.lower, search.upper",
            "-search.upper, search.upper",
            "stays in an uneven box with a corner optimum",
        ),
        ("        better =", "        x[0, 1]\n        better =", "works in one dimension"),
        (
            "        better =",
            "        int(cost.max())\n        better =",
            "survives NaN and infinite costs",
        ),
    ],
)
@pytest.mark.slow
def test_planted_faults_are_found(old, new, finding):
    Path("planted.py").write_text(PLUGIN.replace(old, new))
    assert finding in failed("planted.py:my_de", runs=3)


@pytest.mark.slow
def test_an_algorithm_that_cannot_run_is_not_tested_further():
    def broken(search):
        raise NotImplementedError

    verdict = ph.audit(broken)
    assert (
        not verdict
        and "skip  has no bias" in str(verdict)
        and "NotImplementedError" in str(verdict)
    )


@pytest.mark.slow
def test_a_run_that_differs_only_on_its_way_does_not_repeat():
    def wanders(search):
        """Its first point changes from process to process; its best point and time do not."""
        search.evaluate(search.upper - (search.upper - search.lower) * 1e-9 * os.getpid() / 1e3)
        while True:
            search.evaluate(search.uniform(500))

    table = ph.audit(wanders, runs=1, jobs=1).table
    assert table.index[~table["passed"].astype(bool)].tolist() == [
        "repeats a run from the same seed"
    ]
