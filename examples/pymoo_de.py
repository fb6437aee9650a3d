"""An outside optimiser under powerheur's exact budget and seeding. Needs `pip install pymoo`.

powerheur run quick -a examples/pymoo_de.py:pymoo_de -a de
"""

import numpy as np
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.optimize import minimize

import powerheur as ph


def pymoo_de(search: ph.Search, *, population: int = 50, variant: str = "DE/rand/1/bin") -> None:
    """pymoo's differential evolution. Its own default variant is DE/best/1/bin."""

    class Budgeted(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = search.evaluate(np.clip(x, search.lower, search.upper))

    problem = Budgeted(n_var=search.dim, n_obj=1, xl=search.lower.copy(), xu=search.upper.copy())
    # pymoo's own evaluation limit would overspend, so search.evaluate ends the run instead.
    seed = int(search.rng.integers(2**32))
    minimize(problem, DE(pop_size=population, variant=variant), NoTermination(), seed=seed)
