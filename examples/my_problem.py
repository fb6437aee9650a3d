"""A made-up problem with a constraint and an integer variable: dispatch three units and a battery.

powerheur run -a de -a lshade -p examples/my_problem.py:dispatch:demand=400 --runs 10
"""

import numpy as np

import powerheur as ph

LINEAR, QUADRATIC = np.array([7.9, 7.8, 8.0]), np.array([0.0016, 0.0019, 0.0048])
MODULE_MW, MODULE_COST = 10, 84


def dispatch(*, demand: float = 500) -> ph.Problem:
    def cost(x):
        power, modules = x[:, :3], x[:, 3]
        return (LINEAR * power + QUADRATIC * power**2).sum(axis=1) + MODULE_COST * modules

    def shortfall(x):
        return demand - x[:, :3].sum(axis=1) - MODULE_MW * x[:, 3]

    return ph.make_problem(
        cost,
        lower=[50, 50, 20, 0],
        upper=[300, 250, 150, 8],
        batched=True,
        constraints=shortfall,
        variables=["p1", "p2", "p3", "modules"],
        integers=["modules"],
        unit="$/h",
    )
