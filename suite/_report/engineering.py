"""Each algorithm's best solution of a power case, in engineering terms."""

import math
from collections.abc import Callable
from typing import Any

from powerheur._report import engineering_figures as figures
from powerheur._report import style, wording
from powerheur._report.blocks import Block, Column, Table, numbers, words
from powerheur._stats.order import key_of
from powerheur._stats.per_problem import ProblemAnalysis
from powerheur.problems import InputError
from powerheur.problems._avr import Avr
from powerheur.problems._dispatch.problem import Dispatch
from powerheur.problems._lfc import Lfc
from powerheur.problems._registry import rebuild
from powerheur.problems._upqc import Upqc

_MOST_VARIABLES = 200
# Title, key of `explain`, format and scale.
_QUANTITIES: dict[type, list[tuple[str, str, str, float]]] = {
    Avr: [
        ("Overshoot (%)", "overshoot", ".4f", 100),
        ("Steady-state error", "steady_state_error", ".4f", 1),
        ("Rise time (s)", "rise_time", ".4f", 1),
        ("Settling time (s)", "settling_time", ".4f", 1),
        ("IAE", "iae", ".5f", 1),
        ("ISE", "ise", ".5f", 1),
        ("ITSE", "itse", ".6f", 1),
    ],
    Lfc: [
        ("Lowest Δf1 (pu)", "min_df1", ".3e", 1),
        ("Lowest Δf2 (pu)", "min_df2", ".3e", 1),
        ("Lowest ΔPtie (pu)", "min_ptie", ".3e", 1),
        ("Settling Δf1 (s)", "settling_time_df1", ".2f", 1),
        ("Settling Δf2 (s)", "settling_time_df2", ".2f", 1),
        ("Settling ΔPtie (s)", "settling_time_ptie", ".2f", 1),
    ],
    Upqc: [
        ("Loss (kW)", "loss_kw", ".3f", 1),
        ("Loss reduction (%)", "loss_reduction_pct", ".2f", 1),
        ("Lowest V (pu)", "v_min", ".4f", 1),
    ],
    Dispatch: [
        ("Slack P (MW)", "slack_p_mw", ".4f", 1),
        ("Lowest load V (pu)", "v_min", ".4f", 1),
        ("Highest load V (pu)", "v_max", ".4f", 1),
        ("Largest L-index", "l_max", ".4f", 1),
    ],
}


def engineering(
    analysis: ProblemAnalysis, name: str, styles: style.Styles, notes: list[str]
) -> list[Block]:
    info, runs = analysis.info, analysis.best_runs
    if not runs or not info.variables:
        return []
    if info.recipe is None:
        return [_solutions(analysis, name)] if len(info.variables) <= _MOST_VARIABLES else []
    if info.recipe.get("built_in") in ("sphere", "rosenbrock", "griewank", "ackley"):
        return []
    try:
        problem = rebuild(info.recipe)
        explained = {label: problem.explain(run.x) for label, run in runs.items()}
    except InputError as error:
        notes.append(f"The solutions of {info.title} could not be recomputed: {error}.")
        return [_solutions(analysis, name)]
    if not all(
        math.isclose(explained[a]["objective"], runs[a].objective, rel_tol=1e-8) for a in runs
    ):
        notes.append(
            f"On {info.title}, stored objectives differ from what their points give today."
        )

    winner = min(runs, key=lambda label: key_of(runs[label].objective, runs[label].violation, info))
    blocks: list[Block] = [_quantities(analysis, name, type(problem), explained)]
    if isinstance(problem, Dispatch):
        blocks.append(_confirmation(analysis, name, problem, winner, notes))
        blocks += figures.dispatch_profile(analysis, name, problem, winner, styles)
    elif isinstance(problem, Upqc):
        blocks += figures.feeder_profile(analysis, name, problem, winner, styles)
    elif isinstance(problem, Avr):
        blocks.append(figures.step_responses(analysis, name, problem, styles))
    elif isinstance(problem, Lfc):
        blocks.append(figures.frequency_responses(analysis, name, problem, styles))
    return [*blocks, _solutions(analysis, name)]


def _quantities(
    analysis: ProblemAnalysis, name: str, kind: type, explained: dict[str, dict[str, Any]]
) -> Table:
    info, runs = analysis.info, analysis.best_runs.values()
    objective = numbers(
        wording.with_unit("Objective", info), (r.objective for r in runs), name="objective"
    )
    columns = [words("Algorithm", explained), objective]
    columns.append(numbers("Violation", (run.violation for run in runs), ".2g"))
    for title, key, form, scale in _QUANTITIES[kind]:
        columns.append(
            numbers(title, (scale * e.get(key, math.nan) for e in explained.values()), form)
        )
    caption = (
        f"Each algorithm’s best run on {info.title} ({wording.effort([analysis])}). A violation "
        "above 1e-6 means infeasible."
    )
    if kind is Upqc:
        devices = [
            sorted(e.get("devices", []), key=lambda d: d["branch"]) for e in explained.values()
        ]
        columns += [
            _per_device("Lines", "lines", devices, lambda d: d["line"], str),
            _per_device(
                "Shunt (Mvar)", "shunt_mvar", devices, lambda d: d["q_mvar"], "{:.3f}".format
            ),
            _per_device(
                "Series V (pu)",
                "series_voltage_pu",
                devices,
                lambda d: abs(d["series_voltage_pu"]),
                "{:.4f}".format,
            ),
            _per_device(
                "Series (kVA)", "series_kva", devices, lambda d: d["series_kva"], "{:.1f}".format
            ),
        ]
    elif kind is Lfc:
        caption += " Settling is to 2% of the largest distance from the value at 30 s."
    elif kind is Avr:
        caption += " Rise is from 10% to 90%, settling to 2%, and the integrals run over 10 s."
    return Table(f"engineering-{name}", caption, columns)


def _per_device(
    title: str,
    name: str,
    devices: list[list[Any]],
    read: Callable[[Any], Any],
    show: Callable[[Any], str],
) -> Column:
    values = [[read(device) for device in fitted] for fitted in devices]
    most = max(1, *map(len, values))
    data = {f"{name}_{k + 1}": [row[k] if row else None for row in values] for k in range(most)}
    return Column(title, [", ".join(map(show, row)) for row in values], data, numeric=False)


def _solutions(analysis: ProblemAnalysis, name: str) -> Table:
    columns = [words("Variable", analysis.info.variables)]
    columns += [numbers(a, run.x.tolist(), ".6g", name=a) for a, run in analysis.best_runs.items()]
    caption = (
        f"Each algorithm’s best point on {analysis.info.title}. Rounding can cross a limit or a "
        "jump of the objective, so recompute from the CSV file, which has every digit."
    )
    return Table(f"solutions-{name}", caption, columns)


def _confirmation(
    analysis: ProblemAnalysis, name: str, problem: Dispatch, winner: str, notes: list[str]
) -> Table:
    run, title = analysis.best_runs[winner], analysis.info.title
    verdict = problem._judge(run.x)
    if not verdict.agrees:
        notes.append(f"pandapower does NOT confirm the best solution of {title}; see its table.")
    return Table(
        f"pandapower-{name}",
        f"The best solution of {title}, solved again by pandapower. Confirmed means within 1e-6 MW "
        "in loss and 1e-7 pu in every voltage.",
        [
            words("Algorithm", [winner]),
            numbers("Run", [run.run], "d"),
            numbers("Loss (MW)", [run.objective], ".8f"),
            numbers("pandapower (MW)", [verdict.loss_mw], ".8f"),
            numbers(
                "Largest ΔV (pu)",
                [verdict.voltage_difference_pu],
                ".1e",
                name="voltage_difference_pu",
            ),
            words("Confirmed", ["yes" if verdict.agrees else "no"]),
        ],
    )
