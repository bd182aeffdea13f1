"""One module per section of the HTML report.

An analysis of kind KIND is drawn by `section` in KIND.py, and its CSV files come from `tables` there, if it has one.
"""

import importlib
from dataclasses import replace
from importlib.util import find_spec
from types import ModuleType

import pandas as pd

from epicordon.analysis import Analysis
from epicordon.report.blocks import Section, Table
from epicordon.report.frames import finding_table, summary_table


def section_of(analysis: Analysis) -> Section:
    """A kind without a module of its own is shown as plain tables."""
    label, module = analysis.kind.capitalize(), _module(analysis.kind)
    if not hasattr(module, "section"):
        tables = [Table("Summary", summary_table(analysis)), Table("Findings", finding_table(analysis))]
        return Section(label, (), tables, label)
    section: Section = module.section(analysis)
    return replace(section, label=section.label or label)


def tables_of(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """By file name."""
    module = _module(analysis.kind)
    return dict(module.tables(analysis)) if hasattr(module, "tables") else {"findings.csv": finding_table(analysis)}


def _module(kind: str) -> ModuleType:
    name = f"{__name__}.{kind}"
    return importlib.import_module(name) if kind.isalpha() and find_spec(name) else ModuleType(name)
