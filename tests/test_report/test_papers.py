from pathlib import Path

import pytest

import powerheur as ph
from helpers import rows
from powerheur._report.papers import avr, lfc, orpd, upqc
from powerheur._results import report_of


def test_avr_verdicts_match_the_independent_recomputation():
    expected = [
        m not in row["disagrees"].split()
        for row in rows("published/avr_published.csv")[1:]
        for m in ("mp", "ts", "tr")
    ]
    assert [check.reproduces for check in avr.checks()] == [True, True, *expected]


def test_upqc_verdicts_match_the_independent_recomputation():
    published, checks = rows("published/upqc_published.csv"), upqc.checks()
    series = [check for check in checks if "series" in check.quantity]
    assert [check.recomputed for check in series] == pytest.approx(
        [float(row["vsvr"]) for row in published], abs=1e-8
    )
    assert [check.reproduces for check in series] == [
        "vsvr" not in row["disagrees"] for row in published
    ]
    cases = {(row["mode"], row["n_devices"], row["w"]): row["disagrees"] for row in published}
    expected = [
        measure not in faults
        for faults in cases.values()
        for measure in ("max_dv", "loss", "objective")
    ]
    assert [check.reproduces for check in checks if check not in series] == expected


def test_lfc_and_orpd_verdicts():
    assert {(check.quantity, check.reproduces) for check in lfc.checks()} == {
        ("settling time (s)", True),
        ("objective", False),
    }
    checks = orpd.checks()
    assert not any(check.reproduces for check in checks)
    assert [c.recomputed for c in checks if "loss" in c.quantity] == pytest.approx(
        [5.2834, 5.2834, 4.8807, 5.3560], abs=5e-5
    )


@pytest.mark.parametrize(
    ("paper", "table", "column", "logged"),
    [
        ("avr", "paper-search", "our_best", {"cost_mean", "cost_std"}),
        ("orpd", "paper-search", "de_best", {"cost_mean"}),
        ("upqc", "paper-search", "pso_hde_best", set()),
        ("lfc", "paper-search", "our_best", {"w", "c1", "c2"}),
        ("var", "paper-fixed-tolerance", "successes", {"c3", "sigma"}),
    ],
)
@pytest.mark.slow
def test_each_paper_study_sets_our_runs_beside_the_printed_figures(paper, table, column, logged):
    results = ph.Study.load(f"paper-{paper}", runs=2, budget=1500).run("out", progress=False)
    results.report(figures=paper == "lfc")
    assert results.tables[table][column].notna().all()
    assert logged <= set(report_of(results).analysis.problems[0].logs)
    assert "not the authors’ code" in Path("out/README.md").read_text()
    assert paper != "lfc" or Path("out/figures/log-lfc.png").exists()


@pytest.mark.slow
def test_a_paper_study_with_other_entrants_still_reports(cli):
    assert cli("run paper-var -a de -p avr --runs 1 --budget 30 --no-figures").status == 0
