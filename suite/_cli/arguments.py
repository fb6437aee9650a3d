"""Commands and flags. Values stay text here, and are checked where Python's are."""

import argparse
from typing import Any, NoReturn

from powerheur._version import __version__

TEST_SETTINGS = {
    "control": "the algorithm that the others are tested against",
    "alpha": "significance level (default 0.05)",
    "correction": "holm (default), hochberg, finner or shaffer",
    "omnibus": "friedman (default), aligned or quade",
    "posthoc": "wilcoxon (default), nemenyi or z",
    "paired": "input of the signed-rank test: a12 (default), sign, median or mean",
}


class UsageError(Exception):
    pass


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could become ambiguous with a new flag.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see '{self.prog} --help'")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="powerheur",
        description="Benchmark metaheuristics on power-system problems, and compare them soundly.",
        epilog="Exit status: 0 success, 1 a negative verdict or failed runs, 2 unusable input.",
    )
    parser.add_argument("--version", action="version", version=f"powerheur {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> Any:
        return commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )

    run = command("run", "run a study, or resume it, and write its report")
    run.add_argument(
        "study", nargs="?", metavar="STUDY", help="a TOML file or a bundled name (default: default)"
    )
    run.add_argument(
        "-a",
        "--algorithm",
        action="append",
        metavar="NAME",
        help="run these instead of the study's, as in de:f=0.7 or my.py:function",
    )
    run.add_argument(
        "--add",
        action="append",
        default=[],
        metavar="NAME",
        help="run this algorithm beside the study's",
    )
    _add_effort(run)
    run.add_argument("--population", metavar="N", help="one population size for all algorithms")
    run.add_argument("--out", metavar="DIR", help="the report folder (default: reports/STUDY)")
    run.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    run.add_argument("--shard", metavar="I/N", help="make only share I of N (from 1), for merge")
    _add_report(run)

    report = command("report", "write the report again from stored runs")
    report.add_argument("folder", metavar="DIR")
    _add_report(report)

    compare = command("compare", "write the same report from results made elsewhere")
    compare.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="tables, CEC matrices, IOHprofiler or report folders",
    )
    compare.add_argument("--out", required=True, metavar="DIR", help="the report folder")
    compare.add_argument("--maximize", action="store_true", help="higher values are better")
    compare.add_argument(
        "--optimum", metavar="VALUE", help="the known optimum, such as 0 for errors"
    )
    compare.add_argument("--metric", metavar="NAME", help="the indicator or column to compare")
    compare.add_argument(
        "--rename",
        action="append",
        default=[],
        metavar="OLD=NEW",
        help="rename an algorithm or problem",
    )
    compare.add_argument(
        "--drop-missing", action="store_true", help="go on without missing runs, and name them"
    )
    compare.add_argument("--budget", metavar="N", help="evaluations behind a CEC matrix")
    compare.add_argument("--digits", metavar="N", help="significant digits at which to compare")
    compare.add_argument(
        "--headerless", action="store_true", help="a table without a header is runs by problems"
    )
    _add_reading(compare)
    _add_report(compare)

    check = command("check", "test a candidate for a regression against a baseline")
    check.add_argument("candidate", metavar="CANDIDATE")
    check.add_argument(
        "--baseline",
        required=True,
        metavar="NAME_OR_DIR",
        help="an algorithm, a report folder or a baseline file",
    )
    check.add_argument("--against", metavar="LABEL", help="which of the stored algorithms to use")
    check.add_argument(
        "--update", action="store_true", help="write the candidate's runs into the baseline file"
    )
    check.add_argument("--alpha", metavar="P", help="the most false alarms (default 0.05)")
    _add_effort(check)

    audit = command("audit", "check an algorithm's contract and its bias towards the centre")
    audit.add_argument("algorithm", metavar="ALGORITHM")
    _add_runs(audit)

    verify = command("verify", "recompute claimed solutions")
    verify.add_argument("problem", metavar="PROBLEM")
    verify.add_argument(
        "file", metavar="FILE", help="CSV or XLSX, with values under or beside their names"
    )
    _add_reading(verify)

    merge = command("merge", "join the shards of a study and write its report")
    merge.add_argument("folders", nargs="+", metavar="DIR")
    merge.add_argument("--out", required=True, metavar="DIR", help="the report folder")
    _add_report(merge)

    export = command("export", "write stored runs in IOHprofiler's format")
    export.add_argument("folder", metavar="DIR")
    export.add_argument("--out", metavar="DIR", help="default: DIR/iohprofiler")

    command("list", "list algorithms, problems and studies, with options and sources")
    return parser


def _add_effort(parser: Any) -> None:
    parser.add_argument(
        "-p",
        "--problem",
        action="append",
        metavar="NAME",
        help="use these problems, as in orpd30:outage=4-12, case14.m or my.py:problem",
    )
    parser.add_argument("--budget", metavar="N", help="evaluations per run")
    parser.add_argument("--budget-per-dim", metavar="N", help="evaluations per run and dimension")
    _add_runs(parser)


def _add_runs(parser: Any) -> None:
    parser.add_argument("--runs", metavar="N", help="runs per algorithm and problem")
    parser.add_argument("--seed", metavar="N", help="the seed that all runs' seeds come from")
    parser.add_argument("--jobs", metavar="N", help="worker processes (default: one per core)")
    parser.add_argument("--timeout", metavar="SECONDS", help="stop a run after this long")


def _add_report(parser: Any) -> None:
    group = parser.add_argument_group("report")
    for name, summary in TEST_SETTINGS.items():
        group.add_argument(f"--{name}", metavar="P" if name == "alpha" else "NAME", help=summary)
    group.add_argument("--no-figures", action="store_true", help="skip the figures")


def _add_reading(parser: Any) -> None:
    parser.add_argument(
        "--decimal", metavar="MARK", help="the decimal mark, . or , where it is unclear"
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="the code page of text that is not Unicode"
    )
    parser.add_argument("--sheet", metavar="NAME", help="read only this sheet of a workbook")
