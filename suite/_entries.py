"""A study's lists of algorithms and problems: labels, sweeps, and the keys of their runs."""

import contextlib
import importlib.metadata
import inspect
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge

from powerheur._design import AlgorithmInfo, ProblemInfo, check_label
from powerheur._digest import algorithm_digest, digest, engine_digest
from powerheur._entrants import Entrant, resolve_algorithm, resolve_problem
from powerheur._minimize import Budget
from powerheur._plugins.fingerprint import fingerprint
from powerheur._plugins.parcel import Parcel
from powerheur._plugins.sources import Sources
from powerheur.algorithms._registry import BUILT_IN
from powerheur.problems import InputError, Problem
from powerheur.problems._options import convert, join_name, spell

MAX_SWEEP = 200
_PROBLEM_KEYS = ("budget", "budget_per_dim", "target")


@dataclass(frozen=True)
class InFile:
    """An item of a study file, whose paths are relative to that file."""

    item: Any
    folder: Path


@dataclass(frozen=True)
class Entry:
    """One item of a list, after its sweep is expanded."""

    given: Any
    options: dict[str, Any]
    label: str | None
    extras: dict[str, Any]
    sweep: str = ""
    swept: dict[str, str] = field(default_factory=dict)
    folder: Path = Path()

    def labelled(self, name: str) -> str:
        """As the user gave it; `name` serves where that was an object."""
        if self.label is not None:
            return self.label
        if not isinstance(self.given, str):
            return check_label(name)
        listed = join_name("", {k: v for k, v in self.options.items() if k != "bounds"})
        separator = "," if listed and "=" in self.given else ":"
        return check_label(self.given.strip() + listed.replace(":", separator, 1))


@dataclass(frozen=True)
class PreparedAlgorithm:
    info: AlgorithmInfo
    entrant: Entrant
    parcel: Parcel
    log: bool


@dataclass(frozen=True)
class PreparedProblem:
    info: ProblemInfo
    problem: Problem
    parcel: Parcel


def expand(items: Any, kind: str) -> list[Entry]:
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        items = [items]
    entries = [entry for item in items for entry in _expand_item(item, kind)]
    if not entries:
        raise InputError(f"the study has no {kind}s; name at least one")
    return entries


def _expand_item(item: Any, kind: str) -> list[Entry]:
    if isinstance(item, InFile):
        return [replace(entry, folder=item.folder) for entry in _expand_item(item.item, kind)]
    if not isinstance(item, Mapping) or hasattr(item, "ext_grid"):
        if isinstance(item, int | float | list | tuple | None):
            raise InputError(f"{item!r} is no {kind}; give a name, or a table with a name")
        return [Entry(item, {}, None, {})]
    options = dict(item)
    if "name" not in options:
        raise InputError(f'one {kind} has no name; add name = "..." beside {", ".join(options)}')
    given, label, nested = (
        options.pop("name"),
        options.pop("label", None),
        options.pop("options", {}),
    )
    if not isinstance(nested, Mapping) or nested.keys() & options.keys():
        raise InputError(f"the options of {given} must be one table, each option given once")
    extras = {k: options.pop(k) for k in _PROBLEM_KEYS if kind == "problem" and k in options}
    options |= nested
    label = None if label is None else check_label(label)
    lists = {name: values for name, values in options.items() if isinstance(values, list)}
    size = math.prod(map(len, lists.values()))
    if not 1 <= size <= MAX_SWEEP:
        raise InputError(f"the sweep of {given} has {size:,} variants; it needs 1 to {MAX_SWEEP}")
    sweep = (label or spell(given)) if lists else ""
    entries = []
    for values in itertools.product(*lists.values()):
        chosen = dict(zip(lists, values, strict=True))
        swept = {name: spell(value) for name, value in chosen.items()}
        own_label = label and join_name(label, swept)
        entries.append(Entry(given, options | chosen, own_label, extras, sweep, swept))
    return entries


def prepare_algorithm(entry: Entry, population: int | None, log: bool | None) -> PreparedAlgorithm:
    entrant = resolve_algorithm(entry.given, entry.options, entry.folder, population)
    label = entry.labelled(join_name(entrant.stem, _given_options(entrant, entry, population)))
    log = not entrant.built_in if log is None else log
    built_in = BUILT_IN[entrant.stem] if entrant.built_in else None
    content = (entrant.function, entrant.options)
    if built_in:
        key = digest(entrant.name, algorithm_digest(entrant.stem), _version(built_in.package), log)
        parcel = Parcel.pack(key, content, Sources(), label)
    else:
        parcel = _pack_users(content, entrant.sources, label, entrant.name, log)
    info = AlgorithmInfo(
        label=label,
        key=parcel.key,
        name=entrant.name,
        options={name: spell(value) for name, value in entrant.all_options.items()},
        description=(inspect.getdoc(entrant.function) or "").partition("\n")[0],
        reference=built_in.reference if built_in else "",
        our_reading=bool(built_in and built_in.our_reading),
        sweep=entry.sweep,
        swept=entry.swept,
    )
    return PreparedAlgorithm(info, entrant, parcel, log)


def _given_options(entrant: Entrant, entry: Entry, population: int | None) -> dict[str, Any]:
    """For a label: a population that the whole study shares tells no algorithm from another."""
    options = dict(entrant.options)
    if population is not None and options.get("population") == population:
        del options["population"]
    return options | entry.options


def prepare_problem(
    entry: Entry, budget: tuple[int | None, int], conditions: tuple[Any, ...]
) -> PreparedProblem:
    """`budget` is the study's absolute one and that per dimension; `conditions` join the key."""
    problem, sources = resolve_problem(entry.given, entry.options, entry.folder)
    label = entry.labelled(problem.name)
    if entry.extras.keys() & {"budget", "budget_per_dim"}:
        budget = read_budget(entry.extras.get("budget"), entry.extras.get("budget_per_dim"))
    evaluations = budget[0] or budget[1] * problem.dim
    settings = (problem.name, evaluations, engine_digest(), *conditions)
    if problem._recipe is not None:
        key = digest(problem._recipe, problem.maximize, *settings)
        parcel = Parcel.pack(key, problem, Sources(), label)
    else:
        parcel = _pack_users(problem, sources, label, *settings)
    with sources.active():
        _try_out(problem)
    info = ProblemInfo(
        label=label,
        key=parcel.key,
        name=problem.name,
        dim=problem.dim,
        budget=evaluations,
        unit=problem.unit,
        best_known=problem.best_known,
        proven=problem._proven,
        maximize=problem.maximize,
        target=convert(entry.extras.get("target"), Annotated[float | None, Ge(0)], "target"),
        description=problem.description,
        source=problem.source,
        references=list(problem._references),
        variables=list(problem.variables),
        recipe=problem._recipe,
        notes=list(getattr(problem, "notes", ())),
    )
    return PreparedProblem(info, problem, parcel)


def read_budget(budget: Any, budget_per_dim: Any, default: int = 1) -> tuple[int | None, int]:
    if budget is not None and budget_per_dim is not None:
        raise InputError("budget and budget_per_dim are both given; keep one")
    absolute = convert(budget, Budget | None, "budget")
    return absolute, convert(budget_per_dim, Budget | None, "budget_per_dim") or default


def _pack_users(content: Any, from_file: Sources, label: str, *settings: Any) -> Parcel:
    needed = Sources(dict(from_file.files))
    with from_file.active():
        try:
            key = digest(fingerprint(content, needed), *settings)
        except RecursionError:
            raise InputError(
                f"{label} refers to data nested too deeply; build that inside the function"
            ) from None
        return Parcel.pack(key, content, needed, label)


def _try_out(problem: Problem) -> None:
    """Compile a kernel once, here, and refuse a function that returns the wrong shape."""
    rows = 3 if problem.dim == 2 else 2  # Never square, or mixed-up axes would go unnoticed.
    x = np.random.default_rng(0).uniform(problem.lower, problem.upper, (rows, problem.dim))
    try:
        with np.errstate(all="ignore"):
            problem.evaluate(x)
    except InputError:
        raise
    except (Exception, SystemExit):
        if problem._recipe is not None:
            raise
        # A user's function may fail at some points only. Its runs will say where.


def _version(package: str) -> str:
    with contextlib.suppress(importlib.metadata.PackageNotFoundError, ValueError):
        return importlib.metadata.version(package)
    return ""
