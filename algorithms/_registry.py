"""Built-in algorithms by name, with what a report must say of each."""

import importlib
from collections.abc import Collection
from typing import NamedTuple

from powerheur.problems._api import built_in_problem

from ._about import About
from ._libraries import LIBRARIES
from ._search import Algorithm, Search, drive
from .operators import try_steps

_NAMES = (
    *("cdesw", "ade", "psohde", "apso", "aepso"),
    *("pso", "cpso", "de", "ga", "jde", "clpso", "lshade"),
    *("scipy_de", "cmaes", "slsqp"),
)
_SHARED = (
    *("_search", "_unwind", "_compiled", "_shapes"),
    *("operators", "_genetic", "_solis_wets", "_statistics"),
)


class BuiltIn(NamedTuple):
    function: Algorithm
    about: About


def _entry(name: str) -> BuiltIn:
    module = importlib.import_module(f"._{name}", __package__)
    return BuiltIn(getattr(module, name), About(**module.ABOUT))


BUILT_IN = {name: _entry(name) for name in _NAMES}


def algorithm_modules(words: Collection[str]) -> list[str]:
    """Our code that an algorithm's runs depend on, given its name or the words in a user's code."""
    named = [f"_{name}" for name in BUILT_IN if name in words]
    for library in LIBRARIES.keys() & {word.partition(".")[0] for word in words}:
        named += [f"_libraries.{module}" for module in LIBRARIES[library].modules]
    own = [f"{__package__}.{module}" for module in (*_SHARED, *named)]
    return [*own, "powerheur._common.jit", "powerheur._common.lanes"]


def compile_operators() -> None:
    """Fill the disk cache with every compiled operator, so that no worker has to compile."""
    sphere = built_in_problem("sphere", {})
    for name in ("de", "psohde", "ade", "aepso", "clpso", "cdesw", "ga", "lshade"):
        drive(Search(sphere, budget=800, seed=0), BUILT_IN[name].function, {})
    search = Search(sphere, budget=400, seed=0)
    x = search.uniform(2)
    try_steps(search, x, search.evaluate(x), x)  # No built-in algorithm calls it.
