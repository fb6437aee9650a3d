"""The main tables, as the field prints them: a problem a row, and an algorithm a column."""

from typing import Any

from ..._stats.analysis import Analysis
from .. import wording
from ..blocks import (
    ABSENT,
    Column,
    Table,
    counted,
    footed,
    named,
    numbers,
    p_text,
    three_digits,
    words,
)
from ..formulas import P
from .scale import Scale, legend

_SPREADS = {"mean": ("std", "standard deviation"), "median": ("iqr", "interquartile range")}
_DETAILS = ("best", "mean", "std", "worst", "rank")
_MOST_AS_LISTED = 6
_MOST_COUNTS = 3


def main_table(analysis: Analysis, measure: str) -> Table:
    """Means or medians with their spread and mark, and the totals at the foot."""
    scales, (spread, spread_name) = [Scale(p) for p in analysis.problems], _SPREADS[measure]
    labels, marked, foot = _in_order(analysis), bool(wording.totals(analysis)), _foot(analysis)
    leaders = [scale.leaders(labels, measure) for scale in scales]
    columns = [footed(_problems(analysis), list(foot))]
    for k, label in enumerate(labels):
        results = [problem.results[label] for problem in analysis.problems]
        tests = [problem.tests.get(label, {}) if marked else {} for problem in analysis.problems]
        data: dict[str, list[Any]] = {
            label: [s.value(r.get(measure)) for s, r in zip(scales, results, strict=True)],
            f"{label} {spread}": [result.get(spread) for result in results],
        }
        if any(tests):
            data[f"{label} mark"] = [test["mark"] for test in tests]
        texts = [
            _cell(scale, label, measure, test.get("mark", ""))
            for scale, test in zip(scales, tests, strict=True)
        ]
        best = frozenset(row for row, found in enumerate(leaders) if k in found)
        columns.append(_with_foot(Column(analysis.names[label], texts, data, best), foot, k))
    spreads = any("(" in text for column in columns[1:] for text in column.texts[: len(scales)])
    caption = (
        f"{analysis.called(measure).capitalize()}{f' ({spread_name})' * spreads} of the final "
        f"{_quantity(scales)}{wording.runs(analysis.problems)}."
    )
    note = wording.sentences(
        _reading(analysis, scales),
        wording.marks(analysis) * marked,
        _marks_against_bold(columns, len(scales), measure),
        legend(columns),
        _feasible_runs(analysis) if measure == "mean" else "",
        _foot_note(analysis),
    )
    rules = frozenset([len(scales)] * bool(foot))
    return Table(f"results-{measure}", caption, columns, note=note, rules=rules, centred=True)


def detailed_table(analysis: Analysis) -> Table:
    scales, labels = [Scale(problem) for problem in analysis.problems], _in_order(analysis)
    rows = [(scale, measure) for scale in scales for measure in _DETAILS]
    problems = _problems(analysis)
    titles = [
        text if measure == _DETAILS[0] else "" for text in problems.texts for measure in _DETAILS
    ]
    keys = [scale.problem.info.title for scale, _ in rows]
    columns = [
        Column("Problem", titles, {"problem": keys}, numeric=False),
        named("Measure", (measure for _, measure in rows), {m: m.capitalize() for m in _DETAILS}),
    ]
    leaders = [() if m in ("std", "rank") else scale.leaders(labels, m) for scale, m in rows]
    for k, label in enumerate(labels):
        values, texts = zip(*(_detail(scale, label, m) for scale, m in rows), strict=True)
        best = frozenset(row for row, found in enumerate(leaders) if k in found)
        columns.append(Column(analysis.names[label], list(texts), {label: list(values)}, best))
    return Table(
        "results-detailed",
        f"Best, mean, standard deviation and worst of the final {_quantity(scales)}"
        f"{wording.runs(analysis.problems)}.",
        columns,
        stubs=2,
        note=wording.sentences(
            _reading(analysis, scales), "Ranks are by the median.", legend(columns)
        ),
        rules=frozenset(range(len(_DETAILS), len(rows), len(_DETAILS))),
    )


def times(analysis: Analysis) -> Table | None:
    columns = [
        numbers(
            analysis.names[label],
            (problem.results[label].get("seconds") for problem in analysis.problems),
            three_digits,
            name=label,
        )
        for label in _in_order(analysis)
    ]
    if all(text == ABSENT for column in columns for text in column.texts):
        return None
    environment = analysis.environment
    note = "The processor was not recorded."
    if "processor" in environment and not analysis.design.origins:
        note = f"One process per run, on {environment['processor']} ({environment['platform']})."
    problems = _problems(analysis, units=False)
    return Table("times", "Median time of a run, in seconds.", [problems, *columns], note=note)


def _in_order(analysis: Analysis) -> list[str]:
    """As the author listed them. Many do not fit side by side, so then the best come first."""
    if len(analysis.labels) <= _MOST_AS_LISTED or analysis.design.whole:
        return analysis.labels
    return sorted(analysis.by_rank, key=lambda label: label != analysis.control)


def _marks_against_bold(columns: list[Column], rows: int, measure: str) -> str:
    odd = any(c.texts[k].endswith("−") for c in columns for k in c.bold if k < rows)
    return f"The test ranks all runs, so the best {measure} can still be marked −." * odd


def _feasible_runs(analysis: Analysis) -> str:
    """How many runs the daggered means are over."""
    cells = [
        (result["feasible"], result["runs"], f"{analysis.names[label]} on {problem.info.printed}")
        for problem in analysis.problems
        for label, result in problem.results.items()
        if 0 < result.get("feasible", 0) < result.get("runs", 0)
    ]
    if len(cells) > _MOST_COUNTS:
        least, most = min(cells)[0], max(cells)[0]
        return f"Such a mean is over {f'{least} to ' * (least < most)}{counted(most, 'run')}."
    counts = "; ".join(f"{count} of {runs} for {place}" for count, runs, place in cells)
    return f"Feasible runs: {counts}." * bool(cells)


def _problems(analysis: Analysis, units: bool = True) -> Column:
    infos = [problem.info for problem in analysis.problems]
    texts = [
        f"{info.printed} ({info.unit})".replace(") (", ", ")
        if units and info.unit
        else info.printed
        for info in infos
    ]
    return Column("Problem", texts, words("Problem", (i.title for i in infos)).data, numeric=False)


def _cell(scale: Scale, label: str, measure: str, mark: str) -> str:
    spread = scale.spread_cell(label, measure)
    text = scale.cell(label, measure) + f"\n({spread})" * (spread != ABSENT)
    return f"{text} {mark.translate(wording.MINUS)}".rstrip()


def _detail(scale: Scale, label: str, measure: str) -> tuple[Any, str]:
    value = scale.problem.results[label][measure]
    if measure == "rank":
        return value, f"{value:g}"
    if measure == "std":
        return value, scale.spread_cell(label, "mean")
    return scale.value(value), scale.cell(label, measure)


def _quantity(scales: list[Scale]) -> str:
    """An error from an optimum of zero is the objective itself."""
    either = all(s.errors or s.problem.info.best_known == 0 for s in scales)
    return "error" if either and any(scale.errors for scale in scales) else "objective"


def _reading(analysis: Analysis, scales: list[Scale]) -> str:
    higher = [s.problem.info.printed for s in scales if s.problem.info.maximize and not s.errors]
    direction = f"{'Higher' if len(higher) == len(scales) else 'Lower'} is better"
    if 0 < len(higher) < len(scales):
        direction += f", except on {', '.join(higher)}"
    suites = {(s.problem.info.competition or {})["suite"] for s in scales if s.errors}
    mixed = suites and _quantity(scales) == "objective"
    return f"{direction}; the best is in bold." + (
        f" Values on {', '.join(sorted(suites))} are errors from the optimum." * bool(mixed)
    )


def _foot(analysis: Analysis) -> dict[str, Column]:
    labels, foot = _in_order(analysis), dict[str, Column]()
    if len(labels) == 1:
        return foot
    several, alpha = len(analysis.problems) > 1, analysis.settings.alpha
    if several and (totals := wording.totals(analysis)):
        foot["+/=/−"] = totals_column(analysis, labels, totals)
    ranks = map(analysis.statistics["average_ranks"].get, labels)
    foot["Average rank" if several else "Rank"] = numbers("", ranks, ".2f" if several else "g", 1)
    if verdicts := wording.verdicts(analysis):
        texts = {a: f"{p_text(p, alpha)} {mark}" for a, (mark, p) in verdicts.items()}
        foot[f"Overall {P}"] = words("", (texts.get(label, "") for label in labels))
    return foot


def _with_foot(column: Column, foot: dict[str, Column], k: int) -> Column:
    rows = list(foot.values())
    return footed(
        column, [row.texts[k] for row in rows], (j for j, row in enumerate(rows) if k in row.bold)
    )


def _foot_note(analysis: Analysis) -> str:
    if len(analysis.labels) == 1:
        return ""
    note = f"Ranks are by the {analysis.called()}."
    if wording.verdicts(analysis):
        test = wording.across_test(analysis, analysis.statistics["posthoc"]["test"], False)
        note += f" Overall {P} is from the {test}."
        if not wording.totals(analysis):
            control = analysis.names[analysis.control]
            note += f" +/=/−: significantly better than {control}, neither, or significantly worse."
    return note


def totals_column(
    analysis: Analysis, labels: list[str], by_rival: dict[str, dict[str, int]]
) -> Column:
    totals = [by_rival.get(label) for label in labels]
    others = {analysis.control: "control"}
    texts = [
        "/".join(map(str, total.values())) if total else others.get(label, ABSENT)
        for label, total in zip(labels, totals, strict=True)
    ]
    data = {key: [total and total[key] for total in totals] for key in ("wins", "ties", "losses")}
    return Column("+/=/−", texts, data)
