"""What sets each algorithm apart, seen from the points that it evaluates."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import powerheur as ph
from helpers import batches, sphere

BOX = ([-100] * 5, [100] * 5)


def flat(x):
    return np.zeros(len(x))


def test_ade_takes_f_from_the_spread_and_forces_no_coordinate():
    seen, run = batches("ade", sphere, *BOX, 1000)
    x, expected = seen[0], []
    for trial in seen[1:]:
        expected.append(x.std(axis=0, ddof=1).sum() / seen[0].std(axis=0, ddof=1).sum())
        x = np.where((sphere(trial) <= sphere(x))[:, None], trial, x)
    np.testing.assert_allclose(run.log["f"][:, 1], expected)
    assert np.array_equal(*batches("ade:cr=0", sphere, *BOX, 40)[0])
    assert (np.not_equal(*batches("de:cr=0", sphere, *BOX, 200)[0]).sum(axis=1) == 1).all()


def test_apso_polls_its_coefficients_and_moves_without_random_factors():
    seen, run = batches("apso:population=4,vmax=100", sphere, *BOX, 60, seed=3)
    coefficients = np.column_stack([run.log[name][:, 1] for name in ("w", "c1", "c2")])
    assert coefficients[0].tolist() == [0.5, 2, 1]
    best, free_moves = seen[0], 0
    for k, x in enumerate(seen[1:-1], start=1):
        improved, new_best = sphere(x) < sphere(best), sphere(x).min() < sphere(best).min()
        factors = np.where([new_best, improved.all(), new_best], 2, 0.5)
        np.testing.assert_array_equal(coefficients[k], coefficients[k - 1] * factors)
        best = np.where(improved[:, None], x, best)
        (w, c1, c2), free = coefficients[k], (abs(x) < 100) & (abs(seen[k + 1]) < 100)
        step = w * (x - seen[k - 1]) + c1 * (best - x) + c2 * (best[sphere(best).argmin()] - x)
        np.testing.assert_allclose((x + step)[free], seen[k + 1][free], atol=1e-9)
        free_moves += free.sum()
    assert free_moves > 100


def test_aepso_ties_c3_to_the_best_cost_and_clones_stragglers():
    seen, run = batches("aepso:vmax=1e-9", sphere, *BOX, 200)
    best = np.minimum.accumulate([sphere(x).min() for x in seen[:-1]])
    np.testing.assert_allclose(run.log["c3"][:, 1], 1.48 * best / best[0])
    assert run.log["sigma"][0, 1] == pytest.approx(pdist(seen[0]).std(ddof=1))
    # The first radius is 0.04 sigma, so every particle becomes the best one.
    np.testing.assert_allclose(
        seen[1], np.tile(seen[0][sphere(seen[0]).argmin()], (20, 1)), atol=1e-5
    )
    seen, _ = batches("aepso:vmax=1e-9,c3_start=0", sphere, *BOX, 40)
    far = (abs(seen[0] - seen[0].mean(axis=0)) > 3 * pdist(seen[0]).std(ddof=1)).any(axis=1)
    np.testing.assert_allclose(seen[1][~far], seen[0][~far], atol=1e-5)


def test_psohde_migrates_all_but_the_best_and_mostly_away_from_the_origin():
    def migrations(centre, options=""):
        box = np.array(BOX) + centre
        seen, _ = batches(f"psohde{options}", lambda x: sphere(x - centre), *box, 1000)
        return sum(len(x) == 9 for x in seen[:-1])

    assert migrations(5000) > 10 * max(1, migrations(0))
    assert migrations(5000, ":eps1=0") == 0


def test_cdesw_climbs_from_six_bests_and_leaves_bad_ones_alone():
    seen, _ = batches(
        "cdesw:local_steps=3,cr=0", lambda x: np.arange(len(x)) % 10 * (len(x) == 60), *BOX, 200
    )
    assert [len(x) for x in seen[:9]] == [60, 60, *[6] * 6, 44]
    bests = seen[1][::10]
    np.testing.assert_allclose(
        ((seen[2] + seen[3]) / 2)[abs(bests) < 80], bests[abs(bests) < 80]
    )  # x + d, x - d
    sizes = [abs(x - bests).mean() for x in seen[2:8:2]]
    assert sizes[0] > 2 * sizes[1] > 4 * sizes[2]  # Sigma shrinks by 3 after each failure.

    counter = itertools.count()
    seen, _ = batches("cdesw:local_steps=3", lambda x: np.full(len(x), next(counter)), *BOX, 400)
    assert [len(x) for x in seen[:10]] == [60, 60, *[6] * 6, 60, 60]  # Tagged bad, never replaced.


def test_cpso_follows_the_logistic_map_then_redraws_in_a_smaller_box():
    seen, _ = batches("cpso:cycle=2,chaos_steps=5", flat, *BOX, 101)
    assert [len(x) for x in seen] == [20, 20, 20, 1, 1, 1, 1, 1, 16, 20]
    z = (np.vstack([seen[0][0], *seen[3:8]]) + 100) / 200
    np.testing.assert_allclose(z[1:], 4 * z[:-1] * (1 - z[:-1]), atol=1e-12)
    assert abs(seen[8] - seen[0][0]).max() <= 50


def test_clpso_skips_particles_outside_the_box_instead_of_clipping():
    seen, _ = batches("clpso", lambda x: x.sum(axis=1), *BOX, 3000)
    assert min(map(len, seen[:-1])) < 30 and abs(np.vstack(seen)).max() < 100


def test_lshade_shrinks_linearly_and_halves_the_way_to_a_bound():
    seen, _ = batches("lshade", lambda x: x.sum(axis=1), *BOX, 3000)
    used = np.cumsum([len(x) for x in seen])
    assert [len(x) for x in seen[:-1]] == [
        90,
        90,
        *(int(90 - 86 * u / 3000 + 0.5) for u in used[1:-2]),
    ]
    assert (seen[1] == (seen[0] - 100) / 2).any()


def test_jde_without_adaptation_is_de():
    def median(algorithm):
        return np.median(
            [ph.minimize("sphere", algorithm, 10_000, seed).objective for seed in range(9)]
        )

    assert median("jde") < median("jde:tau=0") / 2
    assert median("jde:tau=0") == pytest.approx(median("de"), rel=0.4)


def test_ga_without_variation_only_copies_tournament_winners():
    (parents, children), _ = batches("ga:pc=0,pm=0", sphere, *BOX, 200)
    assert set(map(tuple, children)) < set(map(tuple, parents))
    assert (sphere(children) == sphere(parents).min()).sum() == 2
    assert sphere(children).max() < sphere(parents).max()


def test_pso_keeps_to_its_speed_limit_while_its_inertia_falls():
    seen, run = batches("pso", sphere, *BOX, 2000)
    assert abs(np.diff(seen, axis=0)).max() == pytest.approx(40)
    np.testing.assert_allclose(run.log["w"][:, 1], 0.9 - 0.5 * run.log["w"][:, 0] / 2000)


def test_outside_optimisers_do_not_stop_at_their_own_convergence():
    assert ph.minimize("sphere:dim=2", "scipy_de", 12_000, 0).evaluations == 12_000
    seen, run = batches("cmaes", sphere, [-5] * 2, [5] * 2, 3000)
    assert sorted({len(x) for x in seen[:-1]})[:3] == [6, 12, 24] and run.objective < 1e-10
