"""Tables as a referee pastes or types them from a manuscript."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import powerheur as ph
from powerheur._results import report_of

ELD13 = [628.3185, 149.5997, 222.7491, 109.8666, 109.8666, 109.8666, 109.8666, 60, 109.8663]
ELD13 += [40, 40, 55, 55]
PV = "ISMA,0.760776,0.323021,0.036377,53.718524,1.481184"


def written(text, name="table.txt"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def values(results):
    return results.runs.set_index(["problem", "algorithm"])["objective"].to_dict()


@pytest.mark.parametrize("label", ["Total cost ($/h)", "Fuel cost ($/h)", "Cost ($/h)", "Cost"])
@pytest.mark.parametrize("unit", ["{}", "P{}", "P{} (MW)"])
def test_a_claim_with_a_name_of_several_words_is_found(label, unit):
    lines = [f"{unit.format(k)} {mw:.4f}" for k, mw in enumerate(ELD13, start=1)]
    file = written("\n".join(["Unit Proposed", *lines, f"{label} 17938.95"]))
    (row,) = ph.verify("eld13", file).table.itertuples()
    assert (row.Index, row.claimed, row.impossible) == ("Proposed", 17938.95, True)


def test_verify_says_when_it_found_no_claim():
    assert "no claimed objective" in str(ph.verify("sphere:dim=2", written("x1,x2\n1,2\n")))


@given(
    st.integers(0, 10**6),
    st.sampled_from(["Best Mean Std", "Mean Std", "Best Worst Mean Std"]),
    st.sampled_from(["Function Metric", "Test function Metric"]),
    st.booleans(),
)
@pytest.mark.slow
def test_a_name_beside_only_one_of_its_statistics(seed, statistics, stub, titled):
    rng, rows, expected = np.random.default_rng(seed), statistics.split(), {}
    lines = ["Table 2 Results on four functions"] * titled + [f"{stub} HHO GWO PSO"]
    beside = rng.choice([0, (len(rows) - 1) // 2])
    for k in range(1, 5):
        means = [float(f"{mean:.2E}") for mean in 10.0 ** (k + rng.random(3))]
        expected |= {
            (f"F{k}", a): mean for a, mean in zip(["HHO", "GWO", "PSO"], means, strict=True)
        }
        for place, name in enumerate(rows):
            factor = {"Best": 0.5, "Worst": 2, "Mean": 1, "Std": 0.3}[name]
            cells = " ".join(f"{factor * mean:.2E}" for mean in means)
            lines.append(f"F{k} " * int(place == beside) + f"{name} {cells}")
    assert values(ph.compare(written("\n".join(lines)), "out")) == expected


def test_deviations_and_names_of_several_words_stay_in_their_cells():
    text = """Problem DE (ours) PSO
    Sphere 1.5 ± 0.1 2.5 ± 0.2
    Bent Cigar 300.5 ± 10 400.5 ± 20
    Ackley 0.25 ± 0.01 0.75 ± 0.02
    """
    found = values(ph.compare(written(text), "out"))
    assert len(found) == 6 and found["Bent Cigar", "DE (ours)"] == 300.5
    assert found["Ackley", "PSO"] == 0.75


def test_a_value_too_many_is_not_taken_into_the_name(refused):
    text = "Function PSO DE\nF1 1.5 2.5\nF2 100.5 200.5 300.5\nF3 0.01 0.02\nF4 7.5 8.5"
    refused("compare --no-figures --out out", written(text))


def test_headings_that_cannot_be_told_apart_are_refused(refused):
    rows = "\nF1 1.5 2.5 3.5\nF2 100.5 200.5 300.5\nF3 0.01 0.02 0.03"
    assert "quotation marks" in refused(
        "compare --dry-run", written(f"Function PSO New GWO DE{rows}")
    )
    quoted = written(f'Function PSO "New GWO" DE{rows}')
    assert values(ph.compare(quoted, "out"))["F2", "New GWO"] == 200.5


@pytest.mark.parametrize(
    "heading", ["RMSE (1e-4)", "RMSE (×10⁻⁴)", "RMSE × 10^-4", "RMSE (x10-4)", "RMSE (10^{−4} A)"]
)
def test_a_power_of_ten_in_the_claims_heading_counts(heading):
    file = written(f"Algorithm,Iph,Isd,Rs,Rsh,n,{heading}\n{PV},9.8102\n{PV},9.8602\n")
    verdict = ph.verify("pv", file)
    assert verdict.table["claimed"].tolist() == pytest.approx([9.8102e-4, 9.8602e-4], rel=1e-12)
    assert verdict.table["impossible"].tolist() == [True, False]
    assert "1 with a claim that is off" in str(verdict)


@pytest.mark.parametrize("factor", ["(1e 4)", "(10 4)", "(×10000)", "(x 1000)", "(in 1000 A)"])
def test_a_claim_with_a_factor_that_is_no_clear_power_of_ten_is_left_out(factor):
    verdict = ph.verify("pv", written(f"Algorithm,Iph,Isd,Rs,Rsh,n,RMSE {factor}\n{PV},9.8602\n"))
    assert verdict.table["claimed"].isna().all()
    assert f"left out: RMSE {factor}" in str(verdict)


@pytest.mark.parametrize("remark", ["[10]", "(10 runs)", "(100 iterations)", "(Table 10)"])
def test_another_number_in_the_claims_heading_is_no_factor(remark):
    verdict = ph.verify("pv", written(f"Algorithm,Iph,Isd,Rs,Rsh,n,RMSE {remark}\n{PV},0.001\n"))
    assert verdict.table["claimed"].tolist() == [0.001]


def test_a_unit_on_each_row():
    text = "Method,Bus,Size (MW),Loss (kW)\nOurs,14,0.754,71.46\n,24,1.0994,\n,30,1.0714,\n"
    (row,) = ph.verify("dg33", written(text, "table.csv")).table.itertuples()
    assert row.objective == pytest.approx(71.457180, abs=1e-4) and row.claimed == 71.46


RECORDS = """Problem,Statistic,IHHO,GWO
13 units,Best,17938.95,17975.2
,Mean,17968.2,18011.2
,Std,3.1,20.5
30 buses,Best,4.8712,4.8901
,Mean,4.91,4.90
,Std,0.02,0.01
"""


def test_a_best_value_beside_the_mean_is_a_claim_too():
    names = {"13 units": "eld13", "30 buses": "orpd30"}
    results = ph.compare(written(RECORDS, "table.csv"), "out", rename=names)
    (note,) = [note for note in results.statistics["notes"] if "IMPOSSIBLE" in note]
    assert "eld13: the 17938.95 of IHHO" in note and values(results)["eld13", "IHHO"] == 17968.2


def test_best_values_are_not_called_means():
    results = ph.compare(written(RECORDS, "table.csv"), "out", metric="Best")
    document = report_of(results).document
    assert "by best value" in document.ranking.caption
    assert document.summary[0].caption.startswith("Best value of")

    means = written("Problem,DE\n13 units,17970.5\n30 buses,4.95\n", "means.csv")
    mixed = ph.compare(["table.csv", means], "mixed", metric="Best")
    assert any("UNLIKE STATISTICS" in note for note in mixed.statistics["notes"])
