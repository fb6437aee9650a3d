from pathlib import Path

import pytest

import powerheur as ph
from helpers import TWELVE

BASELINE = Path(__file__).with_name("baseline.json")


@pytest.mark.gate
@pytest.mark.parametrize("algorithm", TWELVE)
def test_no_regression(algorithm, pytestconfig):
    ph.assert_no_regression(
        algorithm,
        BASELINE,
        runs=30,
        budget_per_dim=100,
        alpha=0.05 / len(TWELVE),  # So that all twelve together raise at most 5% false alarms.
        update=pytestconfig.getoption("--update-baseline"),
    )
