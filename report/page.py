"""The HTML report."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

from epicordon.analysis import Analysis
from epicordon.report.answer import answer
from epicordon.report.disk import write_text
from epicordon.results import PlanRun


def write_plan_report(
    result: PlanRun, path: Path, analyses: Sequence[Analysis] = (), scenario: str = "central"
) -> None:
    write_text(path, "".join(f"<p>{escape(line)}</p>" for line in answer(result.plans[scenario], result.run)))
