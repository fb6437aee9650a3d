"""Claimed solutions, found by their variables' names wherever a table has them."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

from powerheur._readers.numbers import Cell, looks_numeric
from powerheur._readers.sheets import Reading, Row, Sheet, heading, read_sheets
from powerheur.problems import Problem
from powerheur.problems._dispatch.network import BASE_MVA
from powerheur.problems._errors import InputError, listing

MAX_SOLUTIONS = 10_000
_CLAIM = "the objective"
_CLAIMS = {"objective", "f", "fitness", "itae"}
_LOSSES = {"loss", "lossmw", "ploss", "powerloss"}  # The objective in dispatch problems only.
_MW_PER_UNIT = {"pu": BASE_MVA, "kw": 1e-3}
_NOT_SOLUTIONS = {"min", "max", "minimum", "maximum", "lower", "upper", "lowerbound", "upperbound"}
_NOT_SOLUTIONS |= {
    "lowerlimit",
    "upperlimit",
    "lb",
    "ub",
    "unit",
    "units",
    "range",
    "limits",
    "total",
    "sum",
}
_PREFIXES = {
    "vg": ("v", "vgen"),
    "tap": ("t",),
    "bsh": ("qc", "qsh", "bc"),
    "branch": ("b",),
}
_UNIT = re.compile(r"[(\[]\s*([^\d)\]]*?)\s*[)\]]\s*$")

Name = tuple[Row, int, str]  # Where a variable is named: row, column, and which.


@dataclass
class Solution:
    name: str
    values: dict[str, float] = field(default_factory=dict)

    @property
    def claimed(self) -> float | None:
        return self.values.get(_CLAIM)


def read_solutions(path: Path, problem: Problem, reading: Reading) -> list[Solution]:
    names, solutions = _spellings(problem), []
    sheets = read_sheets(path, reading)
    for sheet in sheets:
        found = [
            (row, k, name)
            for row in sheet.rows
            for k, cell in enumerate(row.cells)
            if (name := _variable(cell, names, problem))
        ]
        rows = {row.line: row for row, _, name in found if name != _CLAIM}
        if not rows:
            continue
        first = min(rows.values())
        beside = any(looks_numeric(row.at(k + 1)) for row, k, name in found if name != _CLAIM)
        if all(row.cells == first.cells for row in rows.values()) and not beside:
            columns = [(k, name) for row, k, name in found if row is first]
            read = _one_a_row(sheet, first, columns)
        else:
            if not beside:  # The names stand to the right of their values.
                found, first = _mirror(sheet, found)
            read = _one_a_column(sheet, found, first, reading.notes)
        solutions += [
            Solution(f"{sheet.title}: " * (len(sheets) > 1) + s.name, s.values) for s in read
        ]
    if not solutions:
        raise InputError(
            f"{path.name} holds no values under the names {listing(problem.variables)}; add them"
        )
    if len(solutions) > MAX_SOLUTIONS:
        raise InputError(
            f"{path.name} holds {len(solutions):,} solutions; the limit is {MAX_SOLUTIONS:,}"
        )
    for solution in solutions:
        if lacking := [name for name in problem.variables if name not in solution.values]:
            raise InputError(
                f"{path.name}: {solution.name} has no value for {listing(lacking)}; add it "
                "under that name"
            )
    return solutions


def _mirror(sheet: Sheet, found: list[Name]) -> tuple[list[Name], Row]:
    last = max(len(row.cells) for row in sheet.rows) - 1
    rows = {
        row.line: Row(row.line, [row.at(last - k) for k in range(last + 1)]) for row in sheet.rows
    }
    sheet.rows = list(rows.values())
    mirrored = [(rows[row.line], last - k, name) for row, k, name in found]
    return mirrored, min(row for row, _, name in mirrored if name != _CLAIM)


def _tokens(text: str) -> tuple[str, ...]:
    """`V_{G1}`, `Vg 1` and `vg_1` alike, while `tap_1_12` stays apart from `tap_11_2`."""
    plain = unicodedata.normalize("NFKC", _UNIT.sub("", text)).casefold()
    return tuple(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<!\d)[\W_]+(?!\d)", "", plain)))


def _spellings(problem: Problem) -> dict[tuple[str, ...], str]:
    spellings: dict[tuple[str, ...], set[str]] = {}
    for name in problem.variables:
        head, *rest = _tokens(name) or [name]
        forms = [(prefix, *rest) for prefix in (head, *_PREFIXES.get(head, ()))]
        if head == "tap" and len(rest) >= 2:
            forms += [(form[0], rest[1], rest[0], *rest[2:]) for form in forms]
        forms += [(head, *rest[:-1])] * (rest[-1:] == ["mvar"])
        for form in forms:
            spellings.setdefault(form, set()).add(name)
    return {form: min(names) for form, names in spellings.items() if len(names) == 1}


def _variable(cell: Cell, spellings: dict[tuple[str, ...], str], problem: Problem) -> str | None:
    if isinstance(cell, float) or (cell[:1] in "0123456789-+." and cell not in problem.variables):
        return None
    if cell in problem.variables:
        return cell
    is_claim = heading(cell) in _CLAIMS or (heading(cell) in _LOSSES and problem.unit == "MW")
    return spellings.get(_tokens(cell)) or (_CLAIM if is_claim else None)


def _put(
    sheet: Sheet, solution: Solution, row: Row, column: int, name: str, label: str, unit: str = ""
) -> None:
    """Store a value in the problem's unit, given the unit that its label or a cell states."""
    if name == _CLAIM and not looks_numeric(row.at(column)):
        return
    value = sheet.number(row, row.at(column))
    if value is None:
        return
    if name == _CLAIM:
        stated = _UNIT.search(label)
        scale = (
            _MW_PER_UNIT.get(heading(stated[1]), 1) if stated and heading(label) in _LOSSES else 1
        )
        solution.values.setdefault(name, value * scale)
        return
    if not math.isfinite(value):
        raise sheet.error(row, f"{name} is {value}; give a finite number")
    if name in solution.values:
        raise sheet.error(
            row, f"{name} appears twice; keep one, and give each solution a column or a row"
        )
    unit = heading(stated[1] if (stated := _UNIT.search(label)) else unit)
    if name.startswith(("bsh_", "vg_", "tap_")) or name.endswith("_mvar"):
        scales = {"mvar": 1.0, "kvar": 1e-3} if name.endswith("_mvar") else {"pu": 1.0}
        scales |= {"mvar": 1 / BASE_MVA, "kvar": 1e-3 / BASE_MVA} if name.startswith("bsh_") else {}
        if unit and unit not in scales:
            raise sheet.error(
                row, f"{name} cannot be read in {unit}; give it in {' or '.join(scales)}"
            )
        value *= scales.get(unit, 1.0)
    solution.values[name] = value


def _one_a_row(sheet: Sheet, header: Row, columns: list[tuple[int, str]]) -> list[Solution]:
    solutions, taken = [], {k for k, _ in columns}
    for row in sheet.rows:
        if (
            row.line <= header.line
            or row.cells == header.cells
            or heading(row.at(0)) in _NOT_SOLUTIONS
        ):
            continue
        if len(row.cells) == 1 < len(header.cells) and not looks_numeric(row.at(0)):
            continue  # A footnote.
        if len(row.cells) > len(header.cells):
            raise sheet.error(
                row, "there are more cells than headings; quote numbers with a decimal comma"
            )
        labels = [
            row.text(k)
            for k, cell in enumerate(row.cells)
            if k not in taken and cell and not looks_numeric(cell)
        ]
        solution = Solution(" ".join(labels[:3]) or f"line {row.line}")
        for k, name in columns:
            _put(sheet, solution, row, k, name, header.text(k))
        solutions += [solution] * bool(solution.values)
    return solutions


def _one_a_column(sheet: Sheet, found: list[Name], first: Row, notes: list[str]) -> list[Solution]:
    """Values stand to the right of their name, up to the next name: blocks may be side by side."""
    above = [row for row in sheet.rows if row.line < first.line and len(row.cells) > 1]
    named = {row.line for row, _, _ in found}
    titled = [
        row
        for row in above
        if row.line not in named
        and any(heading(c) not in ("", "pu") and not looks_numeric(c) for c in row.cells[1:])
    ]
    header = titled[-1] if titled else Row(0, [])
    starts = sorted({k for _, k, name in found if name != _CLAIM})
    solutions: dict[int, Solution] = {}
    for row, start, name in found:
        end = next((k for k in starts if k > start), len(row.cells))
        if header.cells and end > len(header.cells) and len(starts) == 1:
            raise sheet.error(
                row, "there are more cells than headings; quote numbers with a decimal comma"
            )
        columns = range(start + 1, end)
        unit = next(
            (row.text(k) for k in columns if heading(header.at(k)) in ("unit", "units")), ""
        )
        for k in columns:
            holds_values = any(
                looks_numeric(r.at(k)) for r, s, n in found if s == start and n != _CLAIM
            )
            if holds_values and heading(header.at(k)) not in _NOT_SOLUTIONS:
                blank = Solution(header.text(k) or f"solution {len(solutions) + 1}")
                _put(
                    sheet,
                    solutions.setdefault(k - start, blank),
                    row,
                    k,
                    name,
                    row.text(start),
                    unit,
                )
    unused = [
        row.text(k)
        for row in sheet.rows
        for k in starts
        if row.line > header.line
        and looks_numeric(row.at(k + 1))
        and row.text(k)
        and not any(r is row and s == k for r, s, _ in found)
    ]
    if unused:
        notes.append(f"Not variables of this problem, and so not used: {listing(unused)}.")
    return [solution for solution in solutions.values() if solution.values.keys() - {_CLAIM}]
