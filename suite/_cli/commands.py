"""What each command does. Each imports what it needs, and returns the exit status."""

import inspect
import sys
import textwrap
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import powerheur
from powerheur._cli.arguments import TEST_SETTINGS
from powerheur.problems import InputError

if TYPE_CHECKING:
    from powerheur._results import Results


def do_run(arguments: Namespace) -> int:
    overrides = _given(arguments, "runs", "budget", "budget_per_dim", "seed", "population")
    chosen = {"algorithms": arguments.algorithm, "problems": arguments.problem}
    overrides |= {key: names for key, names in chosen.items() if names}
    if arguments.study is None and (overrides or arguments.add):
        overrides["name"] = "custom"  # So that it leaves the default study's report alone.
    overrides |= _given(arguments, *TEST_SETTINGS)
    source = "default" if arguments.study is None else arguments.study
    study = powerheur.Study._from_file(source, overrides, arguments.add)
    options = _given(arguments, "jobs", "timeout", "shard")
    results = study.run(arguments.out, client=arguments.scheduler, **options)
    if arguments.shard is None:
        _report(results, arguments)
    else:
        print(
            f"Shard {arguments.shard} is in {results.folder}. Join the shards with: powerheur "
            "merge DIR... --out DIR"
        )
    return _failures(results)


def do_report(arguments: Namespace) -> int:
    _report(powerheur.load(arguments.folder), arguments)
    return 0


def do_compare(arguments: Namespace) -> int:
    names = ("maximize", "optimum", "metric", "drop_missing", "budget", "digits", "headerless")
    options = _given(arguments, *names, "decimal", "encoding", "sheet", *TEST_SETTINGS)
    rename = dict(map(_old_and_new, arguments.rename))
    _report(powerheur.compare(arguments.files, arguments.out, rename=rename, **options), arguments)
    return 0


def do_merge(arguments: Namespace) -> int:
    from powerheur._merge import merge
    from powerheur._stats.coverage import missing_runs, name_missing

    results = merge([Path(folder) for folder in arguments.folders], Path(arguments.out))
    missing = missing_runs(results._design, results._cells)
    if missing:
        print(f"Merged into {results.folder}, but runs are missing: {name_missing(missing, 30)}.")
    try:
        _report(results, arguments)
    except InputError as error:
        if not missing:
            raise
        print(f"No report: {error}.", file=sys.stderr)
    return _failures(results) or int(bool(missing))


def do_export(arguments: Namespace) -> int:
    results = powerheur.load(arguments.folder)
    print(f"IOHprofiler logs: {results.export(arguments.out or results.folder / 'iohprofiler')}")
    return 0


def do_check(arguments: Namespace) -> int:
    names = (
        "runs",
        "budget",
        "budget_per_dim",
        "seed",
        "against",
        "update",
        "alpha",
        "jobs",
        "timeout",
    )
    options = _given(arguments, *names)
    options.update(problems=arguments.problem, progress=True)
    verdict = powerheur.check(arguments.candidate, arguments.baseline, **options)
    print(verdict)
    return int(not verdict.passed)


def do_audit(arguments: Namespace) -> int:
    options = _given(arguments, "runs", "seed", "jobs", "timeout")
    verdict = powerheur.audit(arguments.algorithm, progress=True, **options)
    print(verdict)
    return int(not verdict.passed)


def do_verify(arguments: Namespace) -> int:
    from powerheur._entrants import resolve_problem
    from powerheur._plugins.files import blamed_on
    from powerheur._readers.sheets import Reading
    from powerheur._readers.solutions import read_solutions
    from powerheur._verify import verify

    problem, sources = resolve_problem(arguments.problem, {})
    reading = Reading(arguments.decimal, arguments.encoding, arguments.sheet)
    solutions = read_solutions(Path(arguments.file), problem, reading)
    print(f"{problem.name}: {problem.description}")
    for note in (*getattr(problem, "notes", ()), *reading.notes):
        print(f"Note: {note}", file=sys.stderr)
    feasible = 0
    for solution in solutions:
        with sources.active(), blamed_on(f"evaluating {solution.name}"):
            passed, lines = verify(problem, solution)
        feasible += passed
        print("", *lines, sep="\n")
    print(f"\n{feasible} of {len(solutions)} feasible.")
    return int(feasible < len(solutions))


def do_list(arguments: Namespace) -> int:
    from powerheur._study_file import BUNDLED
    from powerheur.algorithms import _registry as algorithms
    from powerheur.problems import _registry as problems
    from powerheur.problems._options import option_parameters, spell

    def entry(name: str, *paragraphs: str) -> None:
        for k, paragraph in enumerate(filter(None, paragraphs)):
            print(
                textwrap.fill(
                    paragraph,
                    100,
                    initial_indent=f"  {name * (k == 0):12}",
                    subsequent_indent=" " * 16,
                )
            )

    def options(function: Any, skip: int) -> str:
        listed = [
            f"{name}={spell(p.default)}" for name, p in option_parameters(function, skip).items()
        ]
        return f"options: {', '.join(listed)}" if listed else ""

    print("Algorithms (set options as in de:population=20,f=0.8; your own are file.py:function)")
    for name, built_in in algorithms.BUILT_IN.items():
        entry(name, inspect.getdoc(built_in.function) or "", options(built_in.function, 1))
    print("\nProblems (your own are file.py:name, case.m or network.json)")
    for name, factory in problems.BUILT_IN.items():
        problem = factory()
        best = f"{problem.dim} variables; best known {problem.best_known:.9g} {problem.unit}"
        entry(
            name,
            inspect.getdoc(factory) or "",
            best,
            f"source: {problem.source}",
            options(factory, 0),
        )
    print("\nStudies")
    for name, path in BUNDLED.items():
        entry(name, path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# "))
    return 0


def _given(arguments: Namespace, *names: str) -> dict[str, Any]:
    return {
        name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None
    }


def _old_and_new(text: str) -> tuple[str, str]:
    """Names may hold `option=value`, so `=>` is the way to rename those."""
    old, _, new = text.partition("=>") if "=>" in text else text.rpartition("=")
    if not (old.strip() and new.strip()):
        raise InputError(f"cannot read --rename {text!r}; write OLD=NEW")
    return old.strip(), new.strip()


def _report(results: "Results", arguments: Namespace) -> None:
    from powerheur._report.markdown import terminal_table

    page = results.report(
        figures=not arguments.no_figures,
        jobs=getattr(arguments, "jobs", None),
        **_given(arguments, *TEST_SETTINGS),
    )
    document = results._document
    print(
        terminal_table(document.tables[0]),
        textwrap.fill(" ".join(document.finding), 100),
        sep="\n\n",
    )
    for note in document.notes:
        print(f"Note: {note}")
    print(f"\nReport: {page}")


def _failures(results: "Results") -> int:
    failed = results._failed
    if failed:
        algorithm, problem, record = failed[0]
        print(
            f"\n{len(failed):,} of the runs failed, and will be tried again next time. The "
            "first is run "
            f"{record.run} of {algorithm} on {problem} ({record.status}):\n{record.message}",
            file=sys.stderr,
        )
    return int(bool(failed))
