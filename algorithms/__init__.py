"""The built-in algorithms. Each is a plain function of a `Search`, and a model for your own."""

from powerheur.algorithms._search import Run, Search

# isort: split
from powerheur.algorithms import operators
from powerheur.algorithms._ade import ade
from powerheur.algorithms._aepso import aepso
from powerheur.algorithms._apso import apso
from powerheur.algorithms._cdesw import cdesw
from powerheur.algorithms._clpso import clpso
from powerheur.algorithms._cmaes import cmaes
from powerheur.algorithms._cpso import cpso
from powerheur.algorithms._de import de
from powerheur.algorithms._ga import ga
from powerheur.algorithms._jde import jde
from powerheur.algorithms._lshade import lshade
from powerheur.algorithms._pso import pso
from powerheur.algorithms._psohde import psohde
from powerheur.algorithms._scipy_de import scipy_de

__all__ = [
    "Run",
    "Search",
    "ade",
    "aepso",
    "apso",
    "cdesw",
    "clpso",
    "cmaes",
    "cpso",
    "de",
    "ga",
    "jde",
    "lshade",
    "operators",
    "pso",
    "psohde",
    "scipy_de",
]
