"""Compiled kernels. A module loads on first use, as in `_kernels.avr`: numba is slow to import."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from powerheur.problems._kernels import avr, functions, lanes, lfc, power_flow, upqc
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(name)
        return importlib.import_module(f"{__name__}.{name}")


__all__ = ["avr", "functions", "lanes", "lfc", "power_flow", "upqc"]
