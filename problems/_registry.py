"""Built-in problems by name."""

from collections.abc import Callable, Mapping
from typing import Any

from powerheur.problems._avr import avr
from powerheur.problems._dispatch.bundled import island25, orpd30, orpd57, orpd118
from powerheur.problems._dispatch.own import from_recipe
from powerheur.problems._errors import unknown
from powerheur.problems._functions import ackley, griewank, rosenbrock, sphere
from powerheur.problems._lfc import lfc
from powerheur.problems._options import bind_options, join_name
from powerheur.problems._problem import Problem
from powerheur.problems._upqc import upqc69

_FUNCTIONS = (sphere, rosenbrock, griewank, ackley)
_POWER_CASES = (avr, lfc, upqc69, orpd30, island25, orpd57, orpd118)
BUILT_IN: dict[str, Callable[..., Problem]] = {f.__name__: f for f in _FUNCTIONS + _POWER_CASES}


def built_in_problem(name: str, options: Mapping[str, Any]) -> Problem:
    if name.casefold() not in BUILT_IN:
        raise unknown("problem", name, BUILT_IN)
    name = name.casefold()
    bound = bind_options(BUILT_IN[name], options, name)
    problem = BUILT_IN[name](**bound)
    problem.name = join_name(name, bound)
    problem._recipe = {"built_in": name, "options": bound}
    return problem


def rebuild(recipe: Mapping[str, Any]) -> Problem:
    """Make a problem again from stored data. This opens no file of a user's and runs no code."""
    if "built_in" in recipe:
        return built_in_problem(recipe["built_in"], recipe["options"])
    return from_recipe(recipe)
