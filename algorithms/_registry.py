"""Built-in algorithms by name, with what a report must say of each."""

from typing import NamedTuple

from powerheur import algorithms
from powerheur.algorithms._search import Algorithm, Search, drive
from powerheur.problems._functions import sphere


class BuiltIn(NamedTuple):
    function: Algorithm
    reference: str  # A key in the report's bibliography, or "".
    our_reading: bool = False
    package: str = ""  # The outside package that does the work.


BUILT_IN = {
    entry.function.__name__: entry
    for entry in (
        BuiltIn(algorithms.cdesw, "mandal", our_reading=True),
        BuiltIn(algorithms.ade, "sujatha", our_reading=True),
        BuiltIn(algorithms.psohde, "boutebel", our_reading=True),
        BuiltIn(algorithms.apso, "parassuram", our_reading=True),
        BuiltIn(algorithms.aepso, "hong2014", our_reading=True),
        BuiltIn(algorithms.pso, "liang2006"),
        BuiltIn(algorithms.cpso, "liu2005", our_reading=True),
        BuiltIn(algorithms.de, "storn1997"),
        BuiltIn(algorithms.ga, ""),
        BuiltIn(algorithms.jde, "brest2006"),
        BuiltIn(algorithms.clpso, "liang2006"),
        BuiltIn(algorithms.lshade, "tanabe2014"),
        BuiltIn(algorithms.scipy_de, "scipy", package="scipy"),
        BuiltIn(algorithms.cmaes, "pycma", package="cma"),
    )
}


def compile_operators() -> None:
    """Fill the disk cache with every compiled operator, so that no worker has to compile."""
    for algorithm in (
        algorithms.de,
        algorithms.psohde,
        algorithms.ade,
        algorithms.aepso,
        algorithms.clpso,
        algorithms.cdesw,
    ):
        drive(Search(sphere(), budget=250, seed=0), algorithm, {})
