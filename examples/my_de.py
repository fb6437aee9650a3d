"""A DE variant to start from: current-to-best/1 with a dithered step.

powerheur run quick --add examples/my_de.py:my_de:f=0.7
"""

import numpy as np

import powerheur as ph


def my_de(search: ph.Search, *, population: int = 40, f: float = 0.6, cr: float = 0.9) -> None:
    """DE/current-to-best/1/bin with dithering."""
    rng = search.rng
    x = search.uniform(population)
    cost = search.evaluate(x)
    while True:  # evaluate() ends the run when the budget is spent.
        a, b = rng.permutation(x), rng.permutation(x)
        step = f * rng.uniform(0.7, 1.3, (population, 1))
        mutant = x + step * (x[cost.argmin()] - x + a - b)
        trial = np.where(rng.random(x.shape) < cr, mutant, x)
        trial = np.clip(trial, search.lower, search.upper)
        trial_cost = search.evaluate(trial)
        better = trial_cost <= cost
        x[better], cost[better] = trial[better], trial_cost[better]
