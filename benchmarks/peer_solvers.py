"""Each peer prepares what it can untimed, checks its answers against ours, and returns the call to
time with the number of points that it solves. Those that need a model per point get the first few.
"""

import control
import numpy as np
import pandapower as pp
from numpy.testing import assert_allclose

FEW = 10


def lightsim(problem, x):
    """A ready model for each point, so that only the Newton steps are left, without any results.

    The stand-alone solver class is slower: it repeats KLU's symbolic analysis on every call.
    """
    from lightsim2grid.algorithm import AlgorithmType
    from lightsim2grid.network import init_from_pandapower

    grids = [init_from_pandapower(problem.to_pandapower(point)) for point in x[:FEW]]
    voltages = [list(problem.explain(point)["voltages"].values()) for point in x[:FEW]]
    flat = np.ones(len(voltages[0]), complex)
    for grid in grids:
        grid.change_algorithm(AlgorithmType.NRSing_KLU)
        grid.deactivate_result_computation()

    def call():
        return [grid.ac_pf(flat, 30, 1e-8) for grid in grids]  # In MVA: our 1e-10 pu.

    call()
    assert_allclose(np.abs(call()), voltages, atol=1e-8)
    assert grids[0].get_algo().get_linear_solver_stats().nb_analyze == 1
    return call, FEW


def runpp(problem, x):
    """With numba and lightsim2grid at its disposal, and the controls already written in."""
    nets = [problem.to_pandapower(point) for point in x[:FEW]]

    def call():
        for net in nets:
            pp.runpp(
                net,
                init="flat",
                tolerance_mva=1e-10,
                check_connectivity=False,
                voltage_depend_loads=False,
            )

    call()
    losses = [net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum() for net in nets]
    assert_allclose(losses, problem.evaluate(x[:FEW]).objective, atol=1e-6)
    return call, FEW


def power_grid_model(problem, x):
    """Its fastest method, node voltages only, and shunt injections without series sources."""
    from power_grid_model import PowerGridModel, initialize_array

    feeder, ohm = problem._feeder, 12.66**2 / 10

    def table(kind, size, **columns):
        array = initialize_array("input", kind, size)
        for name, values in columns.items():
            array[name] = values
        return array

    ends = {"from_node": feeder[:, 0], "to_node": feeder[:, 1], "from_status": 1, "to_status": 1}
    loads = {"p_specified": feeder[:, 4] * 1e7, "q_specified": feeder[:, 5] * 1e7}
    model = PowerGridModel(
        {
            "node": table("node", 69, id=range(69), u_rated=12_660),
            "line": table(
                "line",
                68,
                id=range(100, 168),
                r1=feeder[:, 2] * ohm,
                x1=feeder[:, 3] * ohm,
                c1=0,
                tan1=0,
                **ends,
            ),
            "sym_load": table(
                "sym_load", 68, id=range(200, 268), node=feeder[:, 1], status=1, type=0, **loads
            ),
            "source": table("source", 1, id=300, node=0, status=1, u_ref=1, sk=1e20),
        }
    )
    bare = model.calculate_power_flow(error_tolerance=1e-10)["node"]["u_pu"]
    assert_allclose(bare, list(problem._explain(np.empty(0))["voltages"].values()), atol=1e-8)
    update = initialize_array("update", "sym_load", (len(x), 68))
    update["id"], update["q_specified"] = range(200, 268), loads["q_specified"]
    for row, point in zip(update["q_specified"], problem._snap(x), strict=True):
        np.subtract.at(row, point[::2].astype(int) - 1, point[1::2] * 1e6)
    options = {
        "calculation_method": "iterative_current",
        "error_tolerance": 1e-10,
        "max_iterations": 99,
    }
    options |= {"update_data": {"sym_load": update}, "output_component_types": {"node": ["u_pu"]}}
    return lambda: model.calculate_power_flow(**options), len(x)


def step_info(problem, x):
    """On its own choice of times, which is coarse; so overshoots are checked to 0.01 only."""
    plant = control.tf([10], np.polymul(np.polymul([0.1, 1], [0.4, 1]), [1, 1]))
    sensor = control.tf([1], [0.01, 1])
    loops = [
        control.feedback(control.tf([kd, kp, ki], [1, 0]) * plant, sensor) for kp, ki, kd in x[:FEW]
    ]

    def call():
        return [control.step_info(loop)["Overshoot"] / 100 for loop in loops]

    assert_allclose(call(), [problem.explain(point)["overshoot"] for point in x[:FEW]], atol=0.01)
    return call, FEW


def lsim(problem, x):
    """With the state-space matrices built beforehand, and no interpolation of the input."""
    from scipy import signal

    time, unit, systems = np.arange(3001) / 100, np.eye(10), []
    areas = [(5, 0.6, 0.2, 0.5, 0.05, 20.6, 1, 0.02), (4, 0.9, 0.3, 0.6, 0.0625, 16.9, -1, 0)]
    for gains in x[:FEW].reshape(-1, 2, 3):
        rows = [2 * (unit[1] - unit[5])]
        for (h, d, tg, tt, r, b, s, load), (kp, ki, kd), (f, m, v, z) in zip(
            areas, gains, unit[1:9].reshape(2, 4, 10), strict=True
        ):
            slope, ace = (m - d * f - s * unit[0] - load * unit[9]) / (2 * h), b * f + s * unit[0]
            pid = kp * ace + ki * z + kd * (b * slope + s * rows[0])
            rows += [slope, (v - m) / tt, -(pid + f / r + v) / tg, ace]
        systems.append(
            signal.StateSpace(
                *np.hsplit(np.array(rows), [9]), unit[[0, 1, 5], :9], np.zeros((3, 1))
            )
        )

    def call():
        outputs = (signal.lsim(system, np.ones(3001), time, interp=False)[1] for system in systems)
        return [np.trapezoid(time * abs(y).sum(axis=1), time) for y in outputs]

    assert_allclose(call(), problem.evaluate(x[:FEW]).objective, rtol=1e-9)
    return call, FEW
