"""Benchmarks and statistical comparison of metaheuristics on power-system problems."""

import importlib
from typing import TYPE_CHECKING, Any

from powerheur._version import __version__ as __version__

if TYPE_CHECKING:
    from powerheur._audit import audit as audit
    from powerheur._compare import compare as compare
    from powerheur._entrants import get_problem as get_problem
    from powerheur._gate import assert_no_regression as assert_no_regression
    from powerheur._gate import check as check
    from powerheur._minimize import minimize as minimize
    from powerheur._results import Results as Results
    from powerheur._results import load as load
    from powerheur._study import Study as Study
    from powerheur.algorithms import Run as Run
    from powerheur.algorithms import Search as Search
    from powerheur.problems import InputError as InputError
    from powerheur.problems import Problem as Problem
    from powerheur.problems import Scores as Scores
    from powerheur.problems import from_network as from_network
    from powerheur.problems import make_problem as make_problem

# Imported on first use, so that the command line answers before NumPy has loaded.
_HOMES = {
    "InputError": "problems",
    "Problem": "problems",
    "Results": "_results",
    "Run": "algorithms",
    "Scores": "problems",
    "Search": "algorithms",
    "Study": "_study",
    "assert_no_regression": "_gate",
    "audit": "_audit",
    "check": "_gate",
    "compare": "_compare",
    "from_network": "problems",
    "get_problem": "_entrants",
    "load": "_results",
    "make_problem": "problems",
    "minimize": "_minimize",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name in ("algorithms", "problems"):
        return importlib.import_module(f"powerheur.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'powerheur' has no attribute {name!r}")
    return getattr(importlib.import_module(f"powerheur.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__", "algorithms", "problems"]
