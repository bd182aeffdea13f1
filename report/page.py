"""report.html: for a plan, or for an analysis alone."""

import logging
from collections.abc import Sequence
from pathlib import Path

from epicordon.analysis import Analysis
from epicordon.report.disk import write_text
from epicordon.report.html import render
from epicordon.report.sections import section_of
from epicordon.report.sections.sources import sources_section
from epicordon.report.wording import DISCLAIMER, SYNTHETIC, long_date
from epicordon.results import PlanRun

_log = logging.getLogger(__name__)


def write_plan_report(
    result: PlanRun, path: Path, analyses: Sequence[Analysis] = (), scenario: str = "central"
) -> None:
    write_text(path, "")


def write_analysis_report(analysis: Analysis, path: Path) -> None:
    run, section = analysis.run, section_of(analysis)
    values = {
        "opening": section,
        "sections": [sources_section(run)] if run else [],
        "dateline": [section.label, *([run.dataset, f"as of {long_date(run.as_of)}"] if run else [])],
        "alert": SYNTHETIC if run and run.synthetic else "",
        "footer": DISCLAIMER,
    }
    write_text(path, render("page.html", values))
