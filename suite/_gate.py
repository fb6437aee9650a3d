"""The regression gate."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from powerheur import _entries
from powerheur._baseline import Baseline, read_baseline, write_baseline
from powerheur._design import Alpha, ProblemInfo
from powerheur._entrants import resolve_problem
from powerheur._record import SCORED, Record
from powerheur._report.blocks import Table, counted, numbers, p_text, p_values, telling_apart, words
from powerheur._report.markdown import terminal_table
from powerheur._stats import gate, order
from powerheur._store import STORE
from powerheur._study import Runs, Study
from powerheur._study_file import read_study
from powerheur.problems._errors import InputError, listing
from powerheur.problems._options import convert, split_name
from powerheur.problems._registry import BUILT_IN, built_in_problem

_RUNS = 30


@dataclass(frozen=True)
class Verdict:
    """The outcome of `check` or `audit`. Printing it gives the full account.

    Attributes:
        passed: Whether nothing was found. The object itself is true in that case only.
        table: The findings as a pandas DataFrame.
    """

    passed: bool
    _table: Table = field(repr=False)
    _text: str = field(repr=False)

    @property
    def table(self) -> Any:
        return self._table.frame()

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self._text


def check(
    candidate: Any,
    baseline: Any,
    *,
    problems: Any = None,
    runs: int | None = None,
    budget: int | None = None,
    budget_per_dim: int | None = None,
    seed: int | None = None,
    against: str | None = None,
    update: bool = False,
    alpha: float = 0.05,
    jobs: int | None = None,
    timeout: float | None = None,
    progress: bool = False,
) -> Verdict:
    """Test whether a candidate is worse than a baseline, with at most `alpha` false alarms.

    Args:
        candidate: An algorithm, as a function or a name.
        baseline: Another algorithm, a report folder, or a baseline file.
        problems, runs, budget, budget_per_dim, seed: As for `Study`. By default those of a
            stored baseline, or else of the default study.
        against: Which of a stored baseline's algorithms to use; by default its namesake.
        update: Write the candidate's runs into the baseline file instead of testing them.
        jobs, timeout, progress: As for `Study.run`.
    """
    alpha, runs = convert(alpha, Alpha, "alpha"), convert(runs, Runs | None, "runs")
    path = _stored_path(baseline, update)
    stored = read_baseline(path) if path and (path.exists() or not update) else None
    settings: dict[str, Any] = {
        "budget": budget,
        "budget_per_dim": budget_per_dim,
        "seed": seed or 0,
    }
    if stored:
        settings["seed"] = stored.seed if seed is None else seed
        settings |= {"feasible_first": stored.penalty is None, "penalty": stored.penalty or 0}
        problems = _stored_problems(
            stored, problems, budget is None and budget_per_dim is None, update
        )
        runs = runs or max(1, *(len(r) for cells in stored.runs.values() for r in cells.values()))
    elif against is not None and not update:
        raise InputError("against picks an algorithm from stored runs; leave it out here")
    problems = read_study("default")[0]["problems"] if problems is None else problems
    entrants = {"candidate": candidate} | ({} if path else {"baseline": baseline})
    listed = [{"name": given, "label": label} for label, given in entrants.items()]
    runs = runs or _RUNS
    study = Study(listed, problems, runs, log=False, **settings)
    design, name = study._design, study._design.algorithms[0].name

    rival = design.algorithms[-1].name
    reference = None
    if stored and not update:
        rival = stored.choose(against, [name, name.partition(":")[0]])
        reference = [_matching_runs(stored, rival, problem) for problem in study._problems]
    smallest = min(map(len, reference)) if reference else runs
    _require_enough_runs(runs, smallest, len(design.problems), alpha)

    records = study._run_unsaved(jobs, timeout, progress)
    cells = {
        (a.label, p.label): [
            r for r in records if (r.algorithm_key, r.problem_key) == (a.key, p.key)
        ]
        for a in design.algorithms
        for p in design.problems
    }
    failures = [
        f"Run {r.run} of the {role} on {problem} failed ({r.status}):\n{r.message}"
        for (role, problem), cell in cells.items()
        for r in cell
        if r.status not in SCORED
    ]
    failures = [f"{counted(len(failures), 'run')} failed. {failures[0]}"] if failures else []
    if path and update:
        return _update(path, Baseline.of(design, cells), against or name, failures)
    reference = reference or [cells["baseline", problem.label] for problem in design.problems]
    pairs = [
        (cells["candidate", p.label], r) for p, r in zip(design.problems, reference, strict=True)
    ]
    heading = (
        f"{name} ({runs} runs) against {rival} ({smallest} runs{f' in {path}' if path else ''})"
    )
    return _judge(heading, design.problems, pairs, alpha, failures)


def assert_no_regression(candidate: Any, baseline: Any, **options: Any) -> None:
    """`check` as an assertion for pytest. It takes the same keywords."""
    __tracebackhide__ = True
    verdict = check(candidate, baseline, **options)
    if not verdict.passed:
        raise AssertionError(f"{str(verdict).splitlines()[-1]}\n\n{verdict}")


def _stored_path(baseline: Any, update: bool) -> Path | None:
    """The baseline's path, or None if it is an algorithm."""
    text = os.fspath(baseline) if isinstance(baseline, str | os.PathLike) else None
    path = None
    if text is not None and ".py:" not in text and not text.endswith(".py"):
        head = text.partition("=")[0]
        named_like_a_path = any(sign in head for sign in "./\\") or not isinstance(baseline, str)
        if named_like_a_path or Path(text).is_file() or (Path(text) / STORE).is_file():
            path = Path(text)
    if update and (path is None or path.is_dir()):
        raise InputError(
            "--update writes a baseline file; give one, as in --baseline baseline.json"
        )
    return path


def _stored_problems(stored: Baseline, given: Any, with_budgets: bool, update: bool) -> list[Any]:
    """The problems to run. A stored name is never loaded as a file."""
    if given is None:
        if own := [name for name in stored.problems if split_name(name)[0] not in BUILT_IN]:
            raise InputError(
                f"the baseline has the own problem {own[0]}; name its problems with -p"
            )
        given = [built_in_problem(*split_name(name)) for name in stored.problems]
    items = []
    for entry in _entries.expand(given, "problem"):
        name = resolve_problem(entry.given, entry.options)[0].name
        if name not in stored.problems and not update:
            raise InputError(
                f"the baseline was made on other problems ({listing(stored.problems)}), not on "
                f"{name}; use those, or make a new baseline"
            )
        inherit = with_budgets and name in stored.problems and not entry.extras
        extras = {"budget": stored.problems[name]["budget"]} if inherit else entry.extras
        items.append(
            {"name": entry.given, "label": entry.label, "options": entry.options, **extras}
        )
    return items


def _matching_runs(
    stored: Baseline, rival: str, prepared: _entries.PreparedProblem
) -> list[Record]:
    info, entry = prepared.info, stored.problems[prepared.info.name]
    if entry["budget"] != info.budget:
        raise InputError(
            f"the baseline has a budget of {entry['budget']:,} on {info.name}, not "
            f"{info.budget:,}; use that, or make a new baseline"
        )
    changed = entry.get("maximize") != info.maximize
    if "x" in entry and not changed:
        changed = len(entry["x"]) != info.dim
        with prepared.parcel.sources.active():
            now, again = (
                np.ravel(prepared.problem.evaluate(entry["x"])) if not changed else 0 for _ in "12"
            )
        # A noisy problem cannot be recognised by its values.
        changed = changed or (
            np.array_equal(now, again) and not np.allclose(now, entry["scores"], 1e-6, 1e-9)
        )
    if changed:
        raise InputError(
            f"{info.name} has changed since the baseline was made; make a new baseline"
        )
    records = stored.runs[rival][info.name]
    if any(record.status not in SCORED for record in records):
        raise InputError(
            f"the baseline has failed runs of {rival} on {info.name}; run it again first"
        )
    return records


def _require_enough_runs(n: int, m: int, problems: int, alpha: float) -> None:
    if not gate.can_fire(n, m, problems, alpha):
        needed = next(k for k in range(1, 600) if gate.can_fire(k, k, problems, alpha))
        raise InputError(
            f"too few runs: {n} against {m} could never show a regression on one of "
            f"{counted(problems, 'problem')}; use at least {needed} a side, better "
            f"{max(needed, _RUNS)}"
        )


def _update(path: Path, made: Baseline, name: str, failures: list[str]) -> Verdict:
    cells = made.runs["candidate"]
    table = Table(
        "baseline", "", [words("Problem", cells), numbers("Runs", map(len, cells.values()), "d")]
    )
    if failures:
        return Verdict(
            False, table, "\n".join([*failures, f"FAILED RUNS: {path} was not written."])
        )
    write_baseline(path, replace(made, runs={name: cells}))
    return Verdict(
        True, table, f"Stored the runs of {name} on {counted(len(cells), 'problem')} in {path}."
    )


def _judge(
    heading: str,
    problems: list[ProblemInfo],
    pairs: list[tuple[list[Record], list[Record]]],
    alpha: float,
    failures: list[str],
) -> Verdict:
    keys = [
        [order.keys_of(side, p) for side in pair] for p, pair in zip(problems, pairs, strict=True)
    ]
    test = gate.gate_test([(a, b) for a, b in map(order.positions, keys)], alpha)
    medians = [[order.median(side) for side in pair] for pair in keys]
    columns = [words("Problem", (problem.title for problem in problems))]
    for side, title in enumerate(("Candidate median", "Baseline median")):
        values, texts = [], []
        for problem, pair in zip(problems, medians, strict=True):
            show, key = telling_apart([problem.sign * key.value for key in pair]), pair[side]
            values.append(problem.sign * key.value if key.state == order.FEASIBLE else None)
            texts.append(order.STATES[key.state] if key.state else show(problem.sign * key.value))
        columns.append(replace(numbers(title, values), texts=texts))
    level, suite_level = gate.PER_PROBLEM_SHARE * alpha, gate.SUITE_SHARE * alpha
    columns += [
        numbers("A12 (worse)", test.a12_worse, ".3f", name="a12_worse"),
        p_values("Adjusted p", test.p_adjusted, level, "p_adjusted"),
        words("Verdict", ("REGRESSION" if fired else "ok" for fired in test.regressed)),
    ]
    table = Table("check", "", columns)
    sizes = min(len(pair[0]) for pair in pairs), min(len(pair[1]) for pair in pairs)
    alone, together = gate.detectable(*sizes, len(problems), alpha)
    where = [
        problem.title for problem, fired in zip(problems, test.regressed, strict=True) if fired
    ]
    outcome = "PASS: no regression detected, which is no proof of equality."
    if test.fails:
        outcome = f"REGRESSION on {listing(where) if where else 'the suite as a whole'}."
    lines = [
        heading,
        "",
        terminal_table(table),
        "",
        "A12 is the chance that a candidate run is worse than a baseline run, ties counting half.",
        f"Per problem: one-sided rank-sum test with Holm's correction, at {level:g}.",
        f"Whole suite: stratified rank-sum test, p = {p_text(test.suite_p, suite_level)}, at "
        f"{suite_level:g}.",
        f"With 90% power, this check detects A12 of about {alone:.2f} on one problem, or "
        f"{together:.2f} on all; less where many runs tie.",
        *failures,
        "FAILED RUNS: the check cannot pass." if failures and not test.fails else outcome,
    ]
    return Verdict(not (test.fails or failures), table, "\n".join(lines))
