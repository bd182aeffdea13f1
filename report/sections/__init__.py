"""One module per section of the HTML report. An analysis of kind KIND is drawn by `section` in KIND.py."""

import importlib
import pkgutil
from dataclasses import replace

from epicordon.analysis import Analysis
from epicordon.report.blocks import Section, Table
from epicordon.report.frames import finding_table, summary_table


def section_of(analysis: Analysis) -> Section:
    """A kind without a module of its own is shown as plain tables."""
    label = analysis.kind.capitalize()
    if analysis.kind not in {module.name for module in pkgutil.iter_modules(__path__)}:
        return Section(
            label, (), [Table("Summary", summary_table(analysis)), Table("Findings", finding_table(analysis))], label
        )
    section: Section = importlib.import_module(f"{__name__}.{analysis.kind}").section(analysis)
    return replace(section, label=section.label or label)
