"""A source paper's printed figures beside ours. Each verdict is computed, not written down."""

import importlib

from powerheur._report.blocks import Block
from powerheur._stats.analysis import Analysis

_PAPERS = ("avr", "orpd", "upqc", "lfc", "var")


def paper_section(analysis: Analysis) -> list[Block]:
    if analysis.design.paper not in _PAPERS:
        return []
    return importlib.import_module(f"{__name__}.{analysis.design.paper}").section(analysis)
