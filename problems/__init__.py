"""What is optimised: standard functions, power cases, and problems of your own."""

from powerheur.problems._custom import make_problem
from powerheur.problems._dispatch.own import from_network
from powerheur.problems._errors import InputError
from powerheur.problems._problem import Problem, Scores

__all__ = ["InputError", "Problem", "Scores", "from_network", "make_problem"]
