import numpy as np
import pandapower as pp
import pytest

import powerheur as ph
from helpers import point, rows, uniform

NAMES = {"orpd30_outage": "orpd30:outage=4-12", "orpd30_wide": "orpd30:vmax=1.10"}
BEST = {row["problem"]: row for row in rows("points/dispatch_best.csv")}
SUMS = ["viol_v_pu", "viol_qg_pu", "viol_flow_pu", "viol_l"]


@pytest.mark.parametrize("key", BEST)
def test_reference_points(key):
    problem = ph.get_problem(NAMES.get(key, key))
    assert problem.best_known == float(BEST[key]["best_loss_mw"])
    assert problem.explain(problem.initial)["loss_mw"] == pytest.approx(
        float(BEST[key]["initial_loss_mw"]), abs=1e-6
    )
    for row in rows(f"points/points_{key}.csv"):
        x = point(row, problem)
        found = problem.explain(x)
        assert ((problem.lower <= x) & (x <= problem.upper)).all() == (row["in_bounds"] == "1")
        for name in ["loss_mw", "slack_p_mw", "l_max", "v_min", "v_max", *SUMS]:
            assert found[name] == pytest.approx(float(row[name]), abs=1e-6), (row["point"], name)
        assert found["objective"] == found["loss_mw"]
        assert found["violation"] == pytest.approx(sum(float(row[name]) for name in SUMS), abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["orpd30", "orpd30:outage=12-4+6-9", "island25", "orpd57:outage=4-18b", "orpd118:lmax=0.03"],
)
def test_random_points_agree_with_pandapower(name):
    problem = ph.get_problem(name)
    for x in uniform(problem, 2, seed=7):
        net, found = problem.to_pandapower(x), problem.explain(x)
        pp.runpp(net, numba=False, tolerance_mva=1e-11)
        assert net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum() == pytest.approx(
            found["objective"], abs=1e-6
        )
        np.testing.assert_allclose(net.res_bus.vm_pu, list(found["voltages"].values()), atol=1e-9)
        for table in ("gen", "ext_grid"):
            ours = [found["q_gen_mvar"][bus] for bus in net[table].bus]
            np.testing.assert_allclose(net[f"res_{table}"].q_mvar, ours, atol=1e-5)

        model = net._ppc["internal"]
        y, v, loads = model["Ybus"].toarray(), model["V"], model["pq"]
        plants = np.setdiff1d(np.arange(len(v)), loads)
        unloaded = -np.linalg.solve(y[np.ix_(loads, loads)], y[np.ix_(loads, plants)] @ v[plants])
        np.testing.assert_allclose(
            list(found["l_index"].values()), abs(1 - unloaded / v[loads]), atol=1e-9
        )
        assert found["violation"] == pytest.approx(sum(found[name] for name in SUMS), abs=1e-12)


def test_a_collapsed_network_is_infeasible_and_scores_badly():
    problem = ph.get_problem("orpd30")
    x = np.r_[np.full(6, 0.2), problem.initial[6:]]
    found = problem.explain(x)
    assert not found["converged"] and found["objective"] >= 1e6 and found["violation"] >= 1e6


def test_a_best_known_value_belongs_to_its_limits_only():
    assert ph.get_problem("orpd30:outage=12-4").best_known == 5.3381401669508
    assert ph.get_problem("orpd30:vmax=1.07").best_known is None
    assert ph.get_problem("orpd30:outage=6-9").best_known is None
