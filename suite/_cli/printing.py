"""What several commands print."""

import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from .flags import TEST_SETTINGS, given

if TYPE_CHECKING:
    from .._results import Results


def write_report(results: "Results", arguments: Namespace) -> None:
    from .._results import report_of

    page = results.report(
        figures=not arguments.no_figures,
        jobs=getattr(arguments, "jobs", None),
        **given(arguments, "dpi", "svg", *TEST_SETTINGS),
    )
    print(f"{report_of(results).summary}\n\nReport: {page}")


def name_failures(results: "Results") -> int:
    from .._results import report_of

    failed = report_of(results).stored.failed
    if failed:
        algorithm, problem, record = failed[0]
        print(
            f"\n{len(failed):,} of the runs failed, and will be tried again next time. The "
            "first is run "
            f"{record.run} of {algorithm} on {problem} ({record.status}):\n{record.message}",
            file=sys.stderr,
        )
    return int(bool(failed))
