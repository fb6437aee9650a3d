import math

import numpy as np
import pandapower as pp
import pytest

import powerheur as ph
from helpers import ROOT, point, rows, uniform

FEEDER = np.loadtxt(
    ROOT / "problems" / "_feeders" / "data" / "feeder69.csv", delimiter=",", skiprows=1
)


@pytest.mark.parametrize(
    "row", rows("points/upqc_reference.csv"), ids=lambda r: f"{r['label']}-{r['mode']}"
)
def test_reference(row):
    devices = int(row["n_devices"])
    if not devices:
        bare = ph.get_problem("upqc69")._explain(np.empty(0))
        assert bare["loss_kw"] == pytest.approx(float(row["loss_kw"]), abs=1e-8)
        assert bare["sum_sq_dev"] == pytest.approx(float(row["sum_sq_dev"]), abs=1e-10)
        return
    for w, column in ((1, "f_w1"), (0.5, "f_w0p5"), (0, "f_w0")):
        problem = ph.get_problem("upqc69", mode=row["mode"], devices=devices, w=w)
        found = problem.explain(point(row, problem))
        if row["converged"] == "0":
            assert (found["objective"], found["violation"] > 0, found["converged"]) == (
                1e4,
                True,
                False,
            )
            return
        assert found["objective"] + 100 * found["violation"] == pytest.approx(
            float(row[column]), abs=1e-8
        )
    assert found["loss_kw"] == pytest.approx(float(row["loss_kw"]), abs=1e-6)
    for k, device in enumerate(found["devices"], start=1):
        for name, column in (
            ("series_voltage_pu", "e"),
            ("series_p_pu", "psvr"),
            ("series_q_pu", "qsvr"),
        ):
            assert device[name] == pytest.approx(float(row[f"{column}{k}_pu"]), abs=1e-8)


@pytest.mark.parametrize(
    "row", rows("points/upqc_best.csv"), ids=lambda r: f"{r['mode']}-{r['n_devices']}-{r['w']}"
)
def test_best_known_values_are_reached_by_their_points(row):
    problem = ph.get_problem("upqc69", mode=row["mode"], devices=row["n_devices"], w=row["w"])
    found = problem.explain(
        np.array([row["branches"].split(), row["q_mvar"].split()], float).T.ravel()
    )
    assert problem.best_known == float(row["f"]) == pytest.approx(found["objective"], abs=1e-8)
    assert found["violation"] == 0
    assert [device["line"] for device in found["devices"]] == row["lines"].split()


def test_branches_are_floored_and_the_upper_bound_is_the_last_branch():
    problem = ph.get_problem("upqc69:devices=1")
    objective = problem.evaluate([[57, 1], [57.999, 1], [68, 1], [69, 1]]).objective
    assert objective[0] == objective[1] != objective[2] == objective[3]


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["mapi", "zapi"])
def test_random_designs_satisfy_pandapower(mode):
    """The feeder is cut at each source, which becomes a load upstream and a slack downstream."""
    problem = ph.get_problem("upqc69", mode=mode, devices=1)
    for x in uniform(problem, 3, seed=5):
        found = problem.explain(x)
        (device,), net = found["devices"], pp.create_empty_network(sn_mva=10)
        pp.create_buses(net, 69, 12.66, index=range(1, 70))
        cut, bus = device["branch"] - 1, device["branch"] + 1
        kept = np.delete(FEEDER, cut, axis=0)
        pp.create_lines_from_parameters(
            net, *kept[:, :2].astype(int).T, 1, kept[:, 2], kept[:, 3], 0, 1
        )
        pp.create_loads(net, FEEDER[:, 1].astype(int), FEEDER[:, 4] / 1e3, FEEDER[:, 5] / 1e3)
        pp.create_sgen(net, bus, 0, device["q_mvar"])
        pp.create_ext_grid(net, 1)
        pp.create_ext_grid(net, bus, found["voltages"][bus])
        pp.runpp(net, numba=False, tolerance_mva=1e-10)
        delivered = complex(*net.res_ext_grid.iloc[1]) / 10
        loss = complex(*FEEDER[cut, 2:4]) / 16.02756 * abs(delivered / found["voltages"][bus]) ** 2
        drawn = 10 * (delivered + loss - complex(device["series_p_pu"], device["series_q_pu"]))
        pp.create_load(net, int(FEEDER[cut, 0]), drawn.real, drawn.imag)
        pp.runpp(net, numba=False, tolerance_mva=1e-10)
        np.testing.assert_allclose(net.res_bus.vm_pu, list(found["voltages"].values()), atol=1e-8)
        assert 1e3 * net.res_line.pl_mw.sum() + 1e4 * loss.real == pytest.approx(
            found["loss_kw"], abs=1e-4
        )
        # The sending bus supplies that power at the branch's current.
        sent = abs(drawn) / 10 / found["voltages"][int(FEEDER[cut, 0])]
        assert math.isclose(sent, abs(delivered) / found["voltages"][bus], rel_tol=1e-8)
