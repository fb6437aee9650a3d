import control
import numpy as np
import pytest
from scipy import signal
from scipy.optimize import brentq

import powerheur as ph
from helpers import point, rows, uniform

MEASURES = {
    "mp": "overshoot",
    "ess": "steady_state_error",
    "tr": "rise_time",
    "ts": "settling_time",
}


@pytest.mark.parametrize("row", rows("points/avr_reference.csv"), ids=lambda row: row["label"])
def test_avr_reference(row):
    for alpha, column in ((1, "f_alpha1"), (1.5, "f_alpha1p5")):
        problem = ph.get_problem("avr", alpha=alpha)
        found = problem.explain(point(row, problem))
        assert found["objective"] == pytest.approx(float(row[column]), rel=1e-8, abs=1e-8)
        assert (found["violation"] > 0) == (row["status"] != "ok")
        if row["label"] == "best_alpha1":
            assert found["objective"] == pytest.approx(problem.best_known, abs=1e-10)
    for column, name in MEASURES.items() if row["status"] == "ok" else ():
        assert found[name] == pytest.approx(float(row[column]), rel=1e-8, abs=1e-8)


def avr_loop(kp, ki, kd):
    s = control.tf("s")
    plant = 10 / ((1 + 0.1 * s) * (1 + 0.4 * s) * (1 + s))
    return control.feedback(control.tf([kd, kp, ki], [1, 0]) * plant, 1 / (1 + 0.01 * s))


def avr_by_residues(gains):
    """Overshoot, rise and settling time from partial fractions, with extrema on a fine grid."""
    loop = avr_loop(*gains)
    if loop.poles().real.max() >= 0:
        return None
    poles, (numerator, denominator) = loop.poles(), (loop.num[0][0], loop.den[0][0])
    residues = np.polyval(numerator, poles) / np.polyval(np.polyder(denominator), poles) / poles

    def error(t, order=0):
        return (residues * poles**order * np.exp(np.multiply.outer(t, poles))).sum(axis=-1).real

    grid = np.linspace(1e-4, 10, 4001)
    turns = np.flatnonzero(np.diff(np.sign(error(grid, 1))))
    knots = np.array([0, *(brentq(error, grid[k], grid[k + 1], (1,), 1e-14) for k in turns), 10])
    values = error(knots)

    def crossing(k, level):
        return brentq(lambda t: error(t) - level, knots[k], knots[k + 1], xtol=1e-14)

    rise = 10
    if values.max() >= -0.1:
        high, low = (crossing(np.argmax(values >= level) - 1, level) for level in (-0.1, -0.9))
        rise = high - low
    last = np.flatnonzero(abs(values) > 0.02)[-1]
    settling = 10 if last == len(knots) - 1 else crossing(last, 0.02 * np.sign(values[last]))
    return max(values.max(), 0), rise, settling


@pytest.mark.slow
def test_avr_agrees_with_partial_fractions_across_the_box_and_at_the_optimums_jumps():
    problem, rng = ph.get_problem("avr"), np.random.default_rng(3)
    best = np.array([0.68345778655, 0.63388036724, 0.27258849487])
    near = best + rng.normal(size=(60, 3)) * 10.0 ** rng.uniform(-7, -1, (60, 1))
    x = np.vstack([uniform(problem, 120), uniform(problem, 60, 1) ** 4, near])
    for gains, objective, violation in zip(x, *problem.evaluate(x), strict=True):
        expected = avr_by_residues(gains)
        assert (expected is None) == (violation > 0)
        if expected:
            weight = np.exp(-1)
            value = weight * sum(expected[1:]) + (1 - weight) * expected[0]
            assert objective == pytest.approx(value, rel=1e-8, abs=1e-8)


def test_avr_measures_and_integrals_agree_with_python_control():
    gains, time = (0.9, 0.5, 0.15), np.linspace(0, 10, 20_001)
    found, info = ph.get_problem("avr").explain(gains), control.step_info(avr_loop(*gains), time)
    assert 100 * found["overshoot"] == pytest.approx(info["Overshoot"], abs=1e-3)
    assert found["rise_time"] == pytest.approx(info["RiseTime"], abs=1e-3)
    assert found["settling_time"] == pytest.approx(info["SettlingTime"], abs=1e-3)
    error = 1 - control.step_response(avr_loop(*gains), time).outputs
    for name, integrand in (("iae", abs(error)), ("ise", error**2), ("itse", time * error**2)):
        assert found[name] == pytest.approx(np.trapezoid(integrand, time), rel=1e-5)


@pytest.mark.parametrize(
    "row", rows("points/lfc_reference.csv"), ids=lambda r: f"{r['variant']}-{r['label']}"
)
def test_lfc_reference(row):
    linear = row["variant"] == "linear"
    problem = ph.get_problem("lfc", nonlinear=not linear)
    found = problem.explain(point(row, problem))
    assert found["objective"] == pytest.approx(float(row["f"]), rel=1e-9)
    assert (found["violation"] > 0) == (linear and float(row["max_eig_re"]) > 1e-12)
    for name in (f"{m}_{s}" for m in ("itae", "min", "max", "end") for s in ("df1", "df2", "ptie")):
        assert found[name] == pytest.approx(float(row[name]), rel=1e-9, abs=1e-13)
    if row["label"] == f"best_{row['variant']}":
        assert float(row["f"]) == problem.best_known


def lfc_system(x):
    """States p, then f, m, v, z of each area; the last column is the load."""
    unit = np.eye(10)
    slopes = [2 * (unit[1] - unit[5])]
    areas = [(5, 0.6, 0.2, 0.5, 0.05, 20.6, 1, 0.02), (4, 0.9, 0.3, 0.6, 0.0625, 16.9, -1, 0)]
    for k, (h, d, tg, tt, r, b, s, load) in enumerate(areas):
        (f, m, v, z), (kp, ki, kd) = unit[1 + 4 * k : 5 + 4 * k], x[3 * k : 3 * k + 3]
        df = (m - d * f - s * unit[0] - load * unit[9]) / (2 * h)
        ace = b * f + s * unit[0]
        u = -(kp * ace + ki * z + kd * (b * df + s * slopes[0]))
        slopes += [df, (v - m) / tt, (u - f / r - v) / tg, ace]
    return np.array(slopes)


def test_lfc_agrees_with_lsim_and_eigenvalues():
    problem, time = ph.get_problem("lfc"), np.arange(3001) / 100
    x = uniform(problem, 400)
    objective, violation = problem.evaluate(x)
    unstable = [np.linalg.eigvals(lfc_system(row)[:, :9]).real.max() > 0 for row in x]
    assert (violation > 0).tolist() == unstable
    assert 0.1 < np.mean(unstable) < 0.25
    for row, value in zip(x[:12], objective, strict=False):
        matrix = lfc_system(row)
        system = (matrix[:, :9], matrix[:, 9:], np.eye(9)[[0, 1, 5]], np.zeros((3, 1)))
        outputs = signal.lsim(system, np.ones_like(time), time)[1]
        assert value == pytest.approx(np.trapezoid(time * abs(outputs).sum(axis=1), time), rel=1e-9)


def test_lfc_settling_times_match_the_recomputed_table():
    for row in rows("published/lfc_published.csv"):
        found = ph.get_problem("lfc").explain([float(gain) for gain in row["gains"].split()])
        assert found[f"settling_time_{row['signal']}"] == pytest.approx(float(row["ts"]), abs=1e-3)
