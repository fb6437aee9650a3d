"""A study: algorithms x problems x runs."""

import inspect
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from annotated_types import Ge, Gt, Le

from powerheur import _entries
from powerheur._design import Design, Settings, check_label, check_size
from powerheur._digest import run_seed
from powerheur._folder import file_names, locked
from powerheur._minimize import BUDGET_PER_DIM, Penalty, Seed
from powerheur._record import Record
from powerheur._results import Results, load
from powerheur._runner.cluster import connected, run_on_cluster
from powerheur._runner.local import run_locally
from powerheur._runner.processes import read_jobs
from powerheur._runner.task import Task, code_digests
from powerheur._stats.reach import unreachable
from powerheur._store import STORE, open_store
from powerheur._study_file import read_study
from powerheur.algorithms._registry import compile_operators
from powerheur.algorithms._search import PENALTY, Search, drive
from powerheur.algorithms.operators import Population
from powerheur.problems._errors import InputError, unknown
from powerheur.problems._options import convert

MAX_RUNS = 10_000
Runs = Annotated[int, Ge(1), Le(MAX_RUNS)]
_Timeout = Annotated[float | None, Gt(0), Le(10**8)]
_Paper = Literal["avr", "orpd", "upqc", "lfc", "var"] | None

Job = tuple[_entries.PreparedAlgorithm, _entries.PreparedProblem, int]


class Study:
    """Algorithms x problems x runs. Everything is checked here, before any run starts.

    Args:
        algorithms, problems: Names, objects, or dicts with a `name`, a `label` and options.
            A list of values for an option expands to one variant each.
        runs: Independent runs of each algorithm on each problem.
        budget, budget_per_dim: Evaluations per run; by default 1000 per dimension.
        seed: Each run's seed comes from this and the names of algorithm and problem.
        population: One population size for every algorithm that sets none of its own.
        penalty: The weight of the violation in the cost that steers the search.
        feasible_first: Cost every infeasible point above every feasible one instead.
        log: Whether to keep what algorithms log. By default only your own ones' is kept.
        control: The label that the others are tested against; by default the first.
        alpha, correction, omnibus, posthoc, paired: The tests; see `docs/statistics.md`.
        name: The report's title and default folder.
        paper: Sets a source paper's printed figures beside the results.
    """

    def __init__(
        self,
        algorithms: Any,
        problems: Any,
        runs: int = 30,
        *,
        budget: int | None = None,
        budget_per_dim: int | None = None,
        seed: int = 0,
        population: int | None = None,
        penalty: float = PENALTY,
        feasible_first: bool = False,
        log: bool | None = None,
        control: str | None = None,
        alpha: float = 0.05,
        correction: str = "holm",
        omnibus: str = "friedman",
        posthoc: str = "wilcoxon",
        paired: str = "a12",
        name: str = "study",
        paper: str | None = None,
    ) -> None:
        self._runs: int = convert(runs, Runs, "runs")
        self._seed: int = convert(seed, Seed, "seed")
        weight = convert(penalty, Penalty, "penalty")
        weight = None if convert(feasible_first, bool, "feasible_first") else weight
        budgets = _entries.read_budget(budget, budget_per_dim, BUDGET_PER_DIM)
        population = convert(population, Population | None, "population")
        log = convert(log, bool | None, "log")
        contestants = _entries.expand(algorithms, "algorithm")
        cases = _entries.expand(problems, "problem")
        check_size(len(contestants), len(cases), len(contestants) * len(cases) * self._runs)

        self._algorithms = [
            _entries.prepare_algorithm(entry, population, log) for entry in contestants
        ]
        labels = [algorithm.info.label for algorithm in self._algorithms]
        _refuse_repeats("algorithm", labels)
        tests = {"correction": correction, "omnibus": omnibus, "posthoc": posthoc, "paired": paired}
        control = getattr(control, "__name__", control)
        settings = Settings(labels[0]).changed(labels, control=control, alpha=alpha, **tests)
        self._problems = [
            _entries.prepare_problem(entry, budgets, (self._seed, weight)) for entry in cases
        ]
        _refuse_repeats("problem", [problem.info.label for problem in self._problems])
        self._start_built_ins()
        self._design = Design(
            name=check_label(name),
            algorithms=[algorithm.info for algorithm in self._algorithms],
            problems=[problem.info for problem in self._problems],
            settings=settings,
            runs=self._runs,
            seed=self._seed,
            penalty=weight,
            paper=convert(paper, _Paper, "paper"),
        )

    @classmethod
    def load(cls, source: str | os.PathLike[str], **overrides: Any) -> "Study":
        """Read a TOML file or a bundled study (`default`, `quick`, ...). Keywords override it."""
        return cls._from_file(source, overrides, [])

    @classmethod
    def _from_file(
        cls, source: str | os.PathLike[str], overrides: dict[str, Any], added: list[str]
    ) -> "Study":
        settings, folder = read_study(source)
        known = list(inspect.signature(cls).parameters)
        for key in [*settings, *overrides]:
            if key not in known:
                raise unknown("setting", key, known, f" in {source}")
        for key in ("algorithms", "problems"):
            if key not in settings | overrides:
                raise InputError(f'{source} lists no {key}; add {key} = ["..."]')
            if key in settings:
                items = settings[key] if isinstance(settings[key], list) else [settings[key]]
                settings[key] = [_entries.InFile(item, folder) for item in items]
        if overrides.keys() & {"budget", "budget_per_dim"}:
            settings = {k: v for k, v in settings.items() if k not in ("budget", "budget_per_dim")}
            for problem in settings.get("problems", ()):
                if isinstance(problem.item, dict):
                    problem.item.pop("budget", None)
                    problem.item.pop("budget_per_dim", None)
        # The file's control may not be among algorithms that replace the file's.
        replaced = "algorithms" in overrides and "control" not in overrides
        control = settings.pop("control", None) if replaced else None
        settings |= overrides
        if added:
            settings["algorithms"] = [*settings["algorithms"], *added]
        study = cls(**settings)
        labels = study._design.labels
        if str(control).lower() in map(str.lower, labels):
            kept = study._design.settings.changed(labels, control=control)
            study._design = replace(study._design, settings=kept)
        return study

    def run(
        self,
        out: str | os.PathLike[str] | None = None,
        *,
        jobs: int | None = None,
        timeout: float | None = None,
        client: Any = None,
        shard: tuple[int, int] | None = None,
        progress: bool = True,
    ) -> Results:
        """Make the runs that `out` does not hold yet, saving each as it finishes.

        Args:
            out: The report folder; by default `reports/<name>`.
            jobs: Worker processes; by default one per core. Results do not depend on it.
            timeout: Seconds after which a run is stopped and counts as failed.
            client: A Dask client, or a scheduler's address, to run on instead.
            shard: (i, n) makes only the i-th of n shares of the runs, counting from 1.
            progress: Whether to show a progress bar and warnings about the design.
        """
        shard = _read_shard(shard)
        folder = self._default_folder(shard) if out is None else Path(out)
        jobs, timeout = _read_limits(jobs, timeout)
        with connected(client) as cluster, locked(folder):
            with open_store(folder / STORE, create=True) as store:
                earlier = store.latest()
                if earlier and earlier[0].origins:
                    raise InputError(f"{folder} holds imported results; use another folder")
                cells = {(a.parcel.key, p.parcel.key) for a, p, _ in self._jobs(runs=1)}
                done = {cell: store.scored_runs(*cell) for cell in cells}
                wanted = list(self._jobs(self._runs, shard))
                todo = [(a, p, r) for a, p, r in wanted if r not in done[a.info.key, p.info.key]]
                store.begin(self._design)
                if progress:
                    self._announce(len(wanted), len(todo))
                with closing(self._execute(todo, jobs, timeout, cluster, progress)) as batches:
                    for records in batches:
                        store.save(records)
            return load(folder)

    def _run_unsaved(self, jobs: int | None, timeout: float | None, progress: bool) -> list[Record]:
        """Every run, without a store, and without traces."""
        todo, records = list(self._jobs(self._runs)), []
        with closing(self._execute(todo, *_read_limits(jobs, timeout), None, progress)) as batches:
            for batch in batches:
                records += [replace(record, trace=record.trace[-1:].copy()) for record in batch]
        return sorted(records, key=lambda record: record.run)

    def _default_folder(self, shard: tuple[int, int] | None) -> Path:
        stem = file_names([self._design.name])[self._design.name]
        return Path("reports") / (f"{stem}-shard-{shard[0]}-of-{shard[1]}" if shard else stem)

    def _jobs(self, runs: int, shard: tuple[int, int] | None = None) -> Iterator[Job]:
        """Run by run, so that an unfinished study is still balanced. Twin entries run once."""
        algorithms = {a.info.key: a for a in self._algorithms}.values()
        problems = {p.info.key: p for p in self._problems}.values()
        cells = [(a, p) for p in problems for a in algorithms]
        for run in range(1, runs + 1):
            for position, (algorithm, problem) in enumerate(cells):
                if shard is None or (position * runs + run - 1) % shard[1] == shard[0] - 1:
                    yield algorithm, problem, run

    def _execute(
        self, todo: list[Job], jobs: int, timeout: float | None, cluster: Any, progress: bool
    ) -> Any:
        from tqdm import tqdm

        if not todo:
            return
        compile_operators()
        tasks = (self._task(*job, timeout) for job in todo)
        if cluster is None:
            batches = run_locally(tasks, min(jobs, len(todo)))
        else:
            batches = run_on_cluster(tasks, cluster)
        interval = 0.2 if sys.stderr and sys.stderr.isatty() else 15
        style = {"unit": "run", "smoothing": 0.0, "mininterval": interval, "maxinterval": 60}
        with closing(batches), tqdm(total=len(todo), disable=not progress, **style) as bar:
            for records in batches:
                yield records
                bar.update(len(records))

    def _task(
        self,
        algorithm: _entries.PreparedAlgorithm,
        problem: _entries.PreparedProblem,
        run: int,
        timeout: float | None,
    ) -> Task:
        built_in = algorithm.entrant.stem if algorithm.entrant.built_in else ""
        return Task(
            algorithm=algorithm.parcel,
            problem=problem.parcel,
            run=run,
            seed=run_seed(self._seed, algorithm.info.name, problem.info.name, run),
            budget=problem.info.budget or 0,
            penalty=self._design.penalty,
            log=algorithm.log,
            timeout=timeout,
            built_in=built_in,
            code=code_digests(built_in),
        )

    def _announce(self, wanted: int, todo: int) -> None:
        design = self._design
        k, n = len(design.algorithms), len(design.problems)
        lines = [f"{design.name}: {todo:,} runs to make, {wanted - todo:,} already stored."]
        lines += [f"Note: {p.label}: {note}" for p in design.problems for note in p.notes]
        warnings = unreachable(design.settings, k, n, (self._runs, self._runs))
        print(*lines, *(f"Note: {warning}" for warning in warnings), sep="\n", file=sys.stderr)

    def _start_built_ins(self) -> None:
        """Let each built-in algorithm reach its first evaluation, where it refuses bad options."""
        from powerheur.problems._functions import sphere

        widest = sphere(dim=max(problem.problem.dim for problem in self._problems))
        for algorithm in self._algorithms:
            if algorithm.entrant.built_in:
                drive(Search(widest, 1, 0), algorithm.entrant.function, algorithm.entrant.options)


def _refuse_repeats(kind: str, labels: list[str]) -> None:
    for label, count in Counter(label.casefold() for label in labels).items():
        if count > 1:
            raise InputError(f"the {kind} {label!r} is listed twice; remove one, or label it")


def _read_limits(jobs: int | None, timeout: float | None) -> tuple[int, float | None]:
    return read_jobs(jobs), convert(timeout, _Timeout, "timeout")


def _read_shard(shard: Any) -> tuple[int, int] | None:
    if shard is None:
        return None
    parts = shard.split("/") if isinstance(shard, str) else shard
    try:
        index, count = (int(str(part)) for part in parts)
    except (TypeError, ValueError):
        index = count = 0
    if not 1 <= index <= count:
        raise InputError(f"cannot read shard {shard!r}; write I/N with I from 1 to N, as in 2/8")
    return index, count
