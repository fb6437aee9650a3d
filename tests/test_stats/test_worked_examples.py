"""Demšar (2006), García and Herrera (2008), García et al. (2010) and Derrac et al. (2011)."""

import json

import numpy as np
import pytest

import powerheur as ph
from helpers import outside
from powerheur._stats import omnibus

EXAMPLES = ["demsar2006", "garcia2010", "garcia_herrera2008", "derrac2011_toy"]


def close(value):
    return pytest.approx(value, rel=1e-8, abs=1e-14)


def analysed(name, data=None, **settings):
    expected = json.loads(outside(f"statistics/{name}.expected.json").read_text())
    maximize = expected["higher_is_better"] and data is None
    results = ph.compare(
        outside(f"statistics/{data or name}.csv"), "out", maximize=maximize, **settings
    )
    return results.statistics, expected["computed_from_printed_ranks" if data else "computed"]


def by_pair(rows):
    return {
        f"{r[a]} | {r[b]}": r for r in rows for a, b in (("second", "first"), ("first", "second"))
    }


@pytest.mark.parametrize(
    ("name", "data"),
    [*((name, None) for name in EXAMPLES), ("demsar2006", "demsar2006_printed_ranks")],
)
def test_friedman(name, data):
    found, expected = analysed(name, data)
    assert found["average_ranks"] == close(expected["average_ranks"])
    assert found["friedman"] == close(expected["friedman_tie_corrected"])
    assert found["friedman_uncorrected"] == close(expected["friedman_no_tie_correction"])
    assert found["iman_davenport_uncorrected"] == close(
        expected["iman_davenport_no_tie_correction"]
    )
    assert found["nemenyi"]["critical_difference"] == close(expected["nemenyi_cd"]["0.05"])


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("correction", ["holm", "hochberg", "finner", "shaffer"])
def test_pairwise_tests(name, correction):
    found, expected = analysed(name, correction=correction, paired="mean")
    assert found["iman_davenport"] == close(expected["iman_davenport_tie_corrected"])
    signed, nemenyi = by_pair(found["signed_rank"]["pairs"]), by_pair(found["nemenyi"]["pairs"])
    for pair, test in expected["wilcoxon"].items():
        ours = [signed[pair][key] for key in ("wins", "losses", "r_plus", "r_minus", "p")]
        assert ours == close([test["wins"], test["losses"], *test["pratt"].values()])
        assert nemenyi[pair]["p"] == pytest.approx(expected["nemenyi_p"][pair], rel=1e-6)
    for pair, p in expected["wilcoxon_pratt_exact_adjusted"].items():
        assert signed[pair]["p_adjusted"] == close(p[correction])

    for test, key in (("friedman", None), ("aligned", "aligned_ranks"), ("quade", "quade")):
        z = expected[key]["z_tests"] if key else expected["mean_rank_z_tests"]
        found, _ = analysed(
            name, correction=correction, omnibus=test, posthoc="z", control=z["control"]
        )
        for pair, p in z["all_pairs"].items():
            assert by_pair(found["z"]["pairs"])[pair]["p_adjusted"] == close(p[correction])
        for row in found["z"]["control"]:
            assert row["p_adjusted"] == close(
                z["vs_control"][row["first"]][correction.replace("shaffer", "holm")]
            )
        if key:
            omnibus_test = expected[key].get("tie_corrected", expected[key])
            assert found[test] == close({part: omnibus_test[part] for part in ("statistic", "p")})
            assert found["z"]["ranks"] == close(
                expected[key].get("average_ranks") or expected[key]["weighted_ranks"]
            )


def test_derrac_from_its_average_ranks():
    expected = json.loads(outside("statistics/derrac2011.expected.json").read_text())["computed"]
    sums = np.round(25 * np.array(list(expected["average_ranks"].values())) * 2) / 2
    # Without a tie correction only the column sums matter, so any table that has them will do.
    ranks = np.full((25, 9), 5.0)
    ranks[0] += sums - 125
    assert omnibus.friedman(ranks, False).test._asdict() == close(
        expected["friedman_no_tie_correction"]
    )
    assert omnibus.iman_davenport(ranks, False)._asdict() == close(
        expected["iman_davenport_no_tie_correction"]
    )
