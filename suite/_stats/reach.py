"""Which tests a design is too small for, whatever its results."""

import math

from powerheur._design import Settings
from powerheur._stats.adjust import adjust


def unreachable(
    settings: Settings, algorithms: int, problems: int, runs: tuple[int, int] | None
) -> list[str]:
    """A sentence for each family of tests whose smallest adjusted p-value is above alpha."""
    if algorithms < 2:
        return []
    alpha, warnings = settings.alpha, []

    def best_case(p: float, family: int) -> float:
        return adjust([min(p, 1.0)] * family, settings.correction)[0]

    def problems_needed(family: int) -> int:
        return next(n for n in range(1, 1100) if best_case(2.0 ** (1 - n), family) <= alpha)

    if runs and best_case(2 / math.comb(sum(runs), runs[0]), problems) > alpha:
        sizes = range(1, 600)
        needed = next(n for n in sizes if best_case(2 / math.comb(2 * n, n), problems) <= alpha)
        warnings.append(
            f"Too few runs ({min(runs)}): no per-problem test can reach significance at "
            f"{alpha:g}; that takes {needed} runs."
        )
    if problems == 1:
        return [*warnings, "With one problem there are no tests across problems."]
    pairs = math.comb(algorithms, 2)
    if problems < problems_needed(algorithms - 1):
        warnings.append(
            f"Too few problems ({problems}): no signed-rank test across problems can reach "
            f"significance at {alpha:g}; against the control that takes "
            f"{problems_needed(algorithms - 1)} problems."
        )
    elif problems < problems_needed(pairs):
        warnings.append(
            f"Too few problems ({problems}) for all {pairs} pairs: none of those signed-rank tests "
            f"can reach significance at {alpha:g}; that takes {problems_needed(pairs)} problems. "
            "The tests against the control can."
        )
    return warnings
