"""L-SHADE: success-history DE with a population that shrinks linearly.

Tanabe and Fukunaga (2014), "Improving the Search Performance of SHADE Using Linear Population Size
Reduction". We follow the authors' code: replaced parents enter the archive, and a terminal CR slot
is overwritten by its next update. Our choice: equal weights where an improvement is not finite.
"""

from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

from powerheur.algorithms import Search
from powerheur.algorithms import operators as op

ABOUT = {"title": "L-SHADE", "reference": "tanabe2014", "rules": {"population": "18 × dim"}}

FINAL_SIZE = 4


def lshade(
    search: Search,
    *,
    population: Annotated[op.Population | None, Ge(FINAL_SIZE)] = None,
    p: op.Rate = 0.11,
    memory: Annotated[int, Ge(1), Le(100_000)] = 6,
    archive_rate: op.NonNegative = 2.6,
) -> None:
    """L-SHADE; the population starts at 18 x dim by default (Tanabe and Fukunaga 2014)."""
    rng, first_size = search.rng, population or 18 * search.dim
    x = search.uniform(first_size)
    cost = search.evaluate(x)
    archive = x[:0]
    mean_f, mean_cr = np.full(memory, 0.5), np.full(memory, 0.5)  # A NaN marks a terminal CR.
    slot = 0
    while True:
        n = len(x)
        search.log(cost=cost, population=n)
        drawn = op.integers(search, memory, n)
        cr = np.minimum(np.fmax(mean_cr[drawn] + 0.1 * rng.standard_normal(n), 0.0), 1.0)
        f = _positive_cauchy(rng, mean_f[drawn])

        mutant = op.current_to_pbest(search, x, cost, f, max(2, _round(p * n)), archive)
        trial = op.halfway(search, op.crossover(search, x, mutant, cr), x)
        trial_cost = search.evaluate(trial)

        (won,) = (trial_cost < cost).nonzero()
        if len(won):
            archive = _archived(search, archive, x.take(won, axis=0), _round(archive_rate * n))
            gain = cost[won] - trial_cost[won]
            largest = gain[gain.argmax()]
            weight = gain / largest if largest < np.inf else np.ones(len(gain))
            mean_f[slot] = op.lehmer_mean(f[won], weight)
            mean_cr[slot] = op.lehmer_mean(cr[won], weight)
            slot = (slot + 1) % memory
        op.select(x, cost, trial, trial_cost)

        size = max(FINAL_SIZE, _round(first_size + (FINAL_SIZE - first_size) * search.progress))
        if size < n:
            kept = cost.argsort(kind="stable")[:size]
            x, cost, archive = x[kept], cost[kept], archive[: _round(archive_rate * size)]


def _round(value: float) -> int:
    return int(value + 0.5)


def _positive_cauchy(rng: np.random.Generator, centre: op.Array) -> op.Array:
    f = centre + 0.1 * rng.standard_cauchy(len(centre))
    while len(again := (f <= 0.0).nonzero()[0]):
        f[again] = centre[again] + 0.1 * rng.standard_cauchy(len(again))
    return np.minimum(f, 1.0)


def _archived(search: Search, archive: op.Array, new: op.Array, room: int) -> op.Array:
    """Append while there is room; the rest overwrite random entries."""
    fitting = room - len(archive)
    archive, rest = np.concatenate([archive, new[:fitting]]) if fitting else archive, new[fitting:]
    if room and len(rest):
        archive[op.integers(search, room, len(rest))] = rest
    return archive
