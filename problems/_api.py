"""What this folder offers the other folders, beyond its public names."""

from ._facts import (
    Breach,
    Chart,
    Competition,
    Confirmation,
    Facts,
    Guide,
    Panel,
    Printed,
    Quantity,
    Unrepaired,
    Variable,
)
from ._model import Model, model_of
from ._networks.bounds.prove import Bound, Level, prove
from ._problem import FEASIBLE
from ._registry import BUILT_IN, CAVEATS, GROUPS, built_in_problem, problem_modules, rebuild
from ._suites.ranges import listed

__all__ = [
    "BUILT_IN",
    "CAVEATS",
    "FEASIBLE",
    "GROUPS",
    "Bound",
    "Breach",
    "Chart",
    "Competition",
    "Confirmation",
    "Facts",
    "Guide",
    "Level",
    "Model",
    "Panel",
    "Printed",
    "Quantity",
    "Unrepaired",
    "Variable",
    "built_in_problem",
    "listed",
    "model_of",
    "problem_modules",
    "prove",
    "rebuild",
]
