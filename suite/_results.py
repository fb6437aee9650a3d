"""Stored runs, and the way from them to statistics, tables and a report."""

import copy
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from powerheur._design import AlgorithmInfo, Design, ProblemInfo
from powerheur._folder import locked, staged
from powerheur._record import SCORED, Record
from powerheur._runner.processes import read_jobs
from powerheur._store import STORE, open_store
from powerheur.problems import InputError

if TYPE_CHECKING:
    import pandas as pd

    from powerheur._report.blocks import Document
    from powerheur._stats.analysis import Analysis

RUN_COLUMNS = ("run", "seed", "objective", "violation", "evaluations", "status", "seconds")


class Results:
    """The runs in a report folder. Get one from `Study.run`, `load` or `compare`.

    Attributes:
        folder: The report folder.
    """

    def __init__(
        self,
        folder: Path,
        design: Design,
        environment: dict[str, Any],
        cells: dict[tuple[str, str], list[Record]],
    ) -> None:
        self.folder = folder
        self._store = folder.resolve() / STORE
        self._design, self._environment, self._cells = design, environment, cells

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """One row per run, with the columns of `runs.csv`. Changing it changes no report."""
        return self._runs_frame()

    def _runs_frame(self) -> "pd.DataFrame":
        import pandas as pd

        rows = [
            (*cell, *(getattr(record, name) for name in RUN_COLUMNS))
            for cell, records in self._cells.items()
            for record in records
        ]
        frame = pd.DataFrame(rows, columns=["algorithm", "problem", *RUN_COLUMNS])
        for name in ("seed", "evaluations"):
            frame[name] = frame[name].astype("Int64" if frame[name].isna().any() else "int64")
        return frame

    @cached_property
    def statistics(self) -> dict[str, Any]:
        """Every test result, as in `statistics.json`."""
        return copy.deepcopy(self._analysis.statistics)

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """The report's tables at full precision, by the names of their files."""
        return {table.name: table.frame() for table in self._document.tables}

    def report(self, *, figures: bool = True, jobs: int | None = None, **settings: Any) -> Path:
        """Write the report into the folder, and return the path of its `index.html`.

        Args:
            figures: Whether to draw the figures, which take most of the time.
            jobs: Processes that may draw them; by default one per core.
            **settings: `control`, `alpha`, `correction`, `omnibus`, `posthoc` or `paired`, in
                place of the study's. `statistics` and `tables` follow.
        """
        from powerheur._report.write import write_report

        processes = read_jobs(jobs)
        changed = self._design.settings.changed(self._design.labels, **settings)
        if changed != self._design.settings:
            self._design = replace(self._design, settings=changed)
            for computed in ("_analysis", "_document", "statistics", "tables"):
                self.__dict__.pop(computed, None)
        folder = self._store.parent
        with locked(folder), staged(folder) as staging:
            write_report(
                self._document,
                self._analysis.statistics,
                self._runs_frame(),
                staging,
                figures,
                processes,
            )
        return self.folder / "index.html"

    def export(self, folder: str | os.PathLike[str]) -> Path:
        """Write the convergence traces into a folder in IOHprofiler's format."""
        from powerheur._export import export_iohprofiler

        return export_iohprofiler(self, Path(folder))

    def __repr__(self) -> str:
        return f"<Results in {self.folder}, {sum(map(len, self._cells.values())):,} runs>"

    @cached_property
    def _analysis(self) -> "Analysis":
        from powerheur._stats.analysis import analyse

        with self._reader() as read:
            return analyse(self._design, self._environment, self._cells, read)

    @cached_property
    def _document(self) -> "Document":
        from powerheur._report.document import compose

        return compose(self._analysis)

    @property
    def _failed(self) -> list[tuple[str, str, Record]]:
        cells = self._cells.items()
        return [(*cell, r) for cell, records in cells for r in records if r.status not in SCORED]

    @contextmanager
    def _reader(self) -> Iterator[Any]:
        """A function that gives one cell's runs with their traces; all would not fit at once."""
        with open_store(self._store, check=False) as store:

            def read(algorithm: AlgorithmInfo, problem: ProblemInfo) -> list[Record]:
                known = {record.run for record in self._cells[algorithm.label, problem.label]}
                stored = store.records(algorithm.key, problem.key, self._design.runs)
                return [record for record in stored if record.run in known]

            yield read


def load(folder: str | os.PathLike[str]) -> Results:
    """Open a report folder. Nothing in it, or named by it, is executed."""
    path = Path(folder)
    path = path.parent if path.name == STORE and path.is_file() else path
    with open_store(path / STORE) as store:
        latest = store.latest()
        if latest is None:
            raise InputError(f"{path} holds no study yet; run one first")
        design, environment = latest
        cells = {
            (a.label, p.label): list(store.records(a.key, p.key, design.runs, whole=False))
            for a in design.algorithms
            for p in design.problems
        }
    return Results(path, design, environment, cells)
