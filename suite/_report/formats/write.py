"""Writing all the files of a report."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from powerheur._common import counting

from ..blocks import Document
from . import latex, markdown, spreadsheet
from .page import page
from .pictures import Pictures
from .reuse import Edition
from .word import write_word

if TYPE_CHECKING:
    import pandas as pd


def write_report(
    document: Document,
    statistics: dict[str, Any],
    runs: "pd.DataFrame",
    folder: Path,
    figures: Pictures,
) -> Edition:

    def write(name: str, text: str) -> str:
        if name.endswith((".tex", ".md")):
            text = (latex if name.endswith(".tex") else markdown).with_mathematics(text, document)
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
        return text

    figures.begin(document.figures)
    sources = _write_tables(document, folder, write)
    _write_runs(runs, folder / "runs.csv")
    write("statistics.json", json.dumps(_strict(statistics), indent=1, allow_nan=False) + "\n")

    edition = Edition(summary=markdown.terminal_summary(document), figures=figures.finish())
    pictures = {name: picture for name, (_, picture) in edition.figures.items()}
    for figure in document.figures:
        if figure.name in pictures:
            write(f"figures/{figure.name}.tex", latex.figure_source(figure))
    methods = write("methods.tex", latex.methods_source(document.methods))
    write("references.bib", latex.bibliography(document.methods))
    write("report.tex", latex.report_source(document, set(pictures)))
    write("README.md", markdown.report_source(document, set(pictures)))
    write("index.html", page(document, sources, methods, pictures))
    write_word(document, {name: picture.size for name, picture in pictures.items()}, folder)
    return edition


def _write_tables(
    document: Document, folder: Path, write: Callable[[str, str], str]
) -> dict[str, str]:
    """Returns their LaTeX sources, by name."""
    (folder / "tables" / "bare").mkdir(parents=True)
    sources = {}
    for table in counting(document.tables, "Tables", "table"):
        sources[table.name] = write(f"tables/{table.name}.tex", latex.table_source(table))
        write(f"tables/bare/{table.name}.tex", latex.bare_source(table))
        write(f"tables/{table.name}.md", markdown.table_source(table))
        spreadsheet.write_table(table, folder / "tables" / f"{table.name}.csv")
    spreadsheet.write_workbook(document.tables, folder / "tables" / "tables.xlsx")
    return sources


def _write_runs(runs: "pd.DataFrame", path: Path) -> None:
    """A blank is unknown; "nan" is a failed run's objective."""
    listed = runs.astype(object).where(runs.notna(), None).assign(objective=runs["objective"])
    spreadsheet.write_csv(path, list(runs), listed.itertuples(index=False))


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity; both become null."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
